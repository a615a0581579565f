// hinterland-bench [SECTION...]: runs the named sections, or all of them.
#include <cstdio>
#include <exception>
#include <map>

#include "bench/peers/bench.hpp"
#include "bench/peers/settings.hpp"

static std::map<std::string, void (*)()> &sections()
{
    static std::map<std::string, void (*)()> registered;
    return registered;
}

Section::Section(const char *name, void (*run)()) noexcept
{
    sections()[name] = run;
}

static const char *section_name(size_t position)
{
    if (position >= sections().size())
        return nullptr;
    return std::next(sections().begin(), static_cast<ptrdiff_t>(position))->first.c_str();
}

static int run_sections(char *const *words)
{
    if (check_choice("section", section_name, words) != HL_OK) {
        std::fprintf(stderr, "%s\n", hl_last_error());
        return 2;
    }
    std::printf("Hinterland %s, %s kernels, one thread\n", hl_version(), hl_kernels());
    if (scale() != 1)
        std::printf("SCALE is %g, and the targets are set for 1\n", scale());
    do { // once for each word, in the order given, or once for all sections
        char *const word[] = {*words, nullptr};
        for (const auto &[name, run] : sections())
            if (is_chosen(name.c_str(), word)) {
                std::printf("\n== %s\n", name.c_str());
                run();
            }
    } while (*words && *++words);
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
