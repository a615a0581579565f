// The program as a whole process, from its start to its exit: loading, and two threads.
#include <cstdio>

#include "bench/peers/comparison.hpp"
#include "bench/peers/libraries/spatialindex.hpp"

namespace
{
using Words = std::vector<std::string>;

constexpr unsigned k = 10;
constexpr int rounds = 5;

void compare_loads(const Points &points)
{
    const Folder folder;
    const std::string file = folder.csv("points.csv", points);
    int loads = 0;
    auto ours = [&] { run_program({"load", folder / std::to_string(loads++), "f", file}); };
    auto theirs = [&] {
        require(spatialindex_load(file, folder / std::to_string(loads++)) == points.size(),
                "libspatialindex lost points");
    };
    const std::vector<double> best = best_seconds({ours, theirs}, rounds, false);
    std::printf("load from CSV, synced: %.3f s; libspatialindex's bulk load %.3f s; speed-up %s\n",
                best[0], best[1], at_least(best[1] / best[0], 5).c_str());
}

void compare_threads(const char *work, const Words &one)
{
    Words two = one;
    two.insert(two.end(), {"--threads", "2"});
    const std::vector<double> best =
        best_seconds({[&] { run_program(one); }, [&] { run_program(two); }}, rounds, false);
    std::printf("%s: one thread %.3f s; two %.3f s; speed-up %s\n", work, best[0], best[1],
                at_least(best[0] / best[1], 1.7).c_str());
}

void run()
{
    const Million &data = Million::get();
    const Folder folder;
    const std::string ids = folder.ids("ids", sample(data.facilities, 200000, 3));
    const Words influence{"influence", data.db.path, "f", "u", "-k", std::to_string(k)};
    std::puts(
        "10^6 points a layer, files in the system's cache, output discarded, best of 5 rounds");
    compare_loads(data.facilities);
    compare_threads("rknn k=10, 200,000 ids", {"rknn", data.db.path, "f", "u", "-k",
                                               std::to_string(k), "--count", "--ids", ids});
    compare_threads("influence k=10", influence);
}

const Section section("processes", run);
} // namespace
