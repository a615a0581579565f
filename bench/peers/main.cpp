// hinterland-bench [SECTION...]: runs the named sections, or all, in order of name.
#include <cstdio>
#include <exception>
#include <map>

#include "bench/peers/bench.hpp"

static const Section *registered = nullptr;

Section::Section(const char *name, void (*run)()) noexcept : name(name), run(run), next(registered)
{
    registered = this;
}

static const char *section_name(size_t position)
{
    const Section *section = registered;
    for (; section && position > 0; position--)
        section = section->next;
    return section ? section->name : nullptr;
}

static int run_sections(char *const *words)
{
    if (check_choice("section", section_name, words) != HL_OK) {
        std::fprintf(stderr, "%s\n", hl_last_error());
        return 2;
    }
    std::map<std::string, void (*)()> chosen;
    for (const Section *section = registered; section; section = section->next)
        if (is_chosen(section->name, words))
            chosen[section->name] = section->run;

    std::printf("Hinterland %s, %s kernels, one thread\n", hl_version(), hl_kernels());
    for (const auto &[name, run] : chosen) {
        std::printf("\n== %s\n", name.c_str());
        run();
    }
    return 0;
}

int main(int, char **argv)
{
    std::setvbuf(stdout, nullptr, _IOLBF, 0);
    try {
        return run_sections(argv + 1);
    } catch (const std::exception &error) {
        std::fprintf(stderr, "%s\n", error.what());
        return 1;
    }
}
