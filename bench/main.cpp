// hinterland-bench [SECTION...]: runs the named sections, or all of them.
#include <cstdio>
#include <exception>
#include <map>

#include "bench/bench.hpp"

static const Section *registered = nullptr;

Section::Section(const char *name, void (*run)()) noexcept : name(name), run(run), next(registered)
{
    registered = this;
}

static int run_sections(std::vector<std::string> wanted)
{
    std::map<std::string, void (*)()> sections;
    std::string names;
    for (const Section *section = registered; section; section = section->next) {
        sections[section->name] = section->run;
        names += std::string(" ") + section->name;
    }
    for (const std::string &name : wanted) {
        if (sections.count(name) == 0) {
            std::fprintf(stderr, "no section '%s'; there are:%s\n", name.c_str(), names.c_str());
            return 2;
        }
    }
    if (wanted.empty())
        for (const auto &section : sections)
            wanted.push_back(section.first);

    std::printf("Hinterland %s, %s kernels, one thread\n", hl_version(), hl_kernels());
    for (const std::string &name : wanted) {
        std::printf("\n== %s\n", name.c_str());
        sections[name]();
    }
    return 0;
}

int main(int argc, char **argv)
{
    std::setvbuf(stdout, nullptr, _IOLBF, 0);
    try {
        return run_sections({argv + 1, argv + argc});
    } catch (const std::exception &error) {
        std::fprintf(stderr, "%s\n", error.what());
        return 1;
    }
}
