// What it costs to print an RkNN answer's rows instead of its size.
#include <cstdio>

#include "bench/peers/comparison.hpp"

static void run()
{
    const Million &data = Million::get();
    const Folder folder;
    std::puts(
        "rknn on 10^6 + 10^6 points, whole process, CSV discarded, us a query, best of 2 rounds");
    std::printf("%6s %6s %9s %9s %10s %11s %11s\n", "k", "sites", "count", "rows", "Boost kNN",
                "rows/count", "rows/Boost");
    for (uint64_t k : {10, 100, 1000}) {
        const Points sites = sample(data.facilities, 1000000 / k, 3);
        const std::vector<std::string> rows{
            "rknn", data.db.path,      "f",     "u",
            "-k",   std::to_string(k), "--ids", folder.ids("ids", sites)};
        std::vector<std::string> count = rows;
        count.emplace_back("--count");
        const std::vector<double> best =
            best_seconds({[&] { run_program(count); }, [&] { run_program(rows); }}, 2, false);
        const double micro = 1e6 / static_cast<double>(sites.size());
        const double boost = fastest(data.boost, sample(sites, 200000 / k, 1), k).seconds * 1e6;
        std::printf("%6ju %6zu %9.2f %9.2f %10.2f %11.2f %11.2f\n", static_cast<uintmax_t>(k),
                    sites.size(), best[0] * micro, best[1] * micro, boost, best[1] / best[0],
                    best[1] * micro / boost);
    }
}

static const Section section("printing", run);
