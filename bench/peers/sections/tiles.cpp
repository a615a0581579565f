// A VoR-tree that is built within a small memory, beside one that is built all in memory.
#include "bench/peers/program.hpp"
#include "bench/peers/settings.hpp"
#include "bench/peers/table.hpp"

namespace
{
// Prints a row, and gives the seconds a point. in_memory is that of the first row, or 0.
double build(const char *title, size_t count, const std::string &memory, double in_memory)
{
    const Folder folder;
    const Usage usage =
        load_uniform(folder / "db", "f", count, 1, {"--index", "vortree", "--memory", memory});
    const double each = usage.seconds / static_cast<double>(count);
    print_row({title, count_cell(count), memory, time_cell(usage.seconds), time_cell(each, 1e9),
               in_memory ? ratio_at_most(each, in_memory, 2) : "", in_memory ? "2" : "",
               time_cell(usage.peak_mib)});
    return each;
}

void run()
{
    print_heading({"VoR-tree", "points", "`--memory`", "seconds", "ns a point", "ratio", "target",
                   "peak MiB"});
    const double in_memory = build("in memory", scaled(10000000), "64G", 0);
    build("spilled", scaled(50000000), "256M", in_memory);
}

const Section section("tiles", run);
} // namespace
