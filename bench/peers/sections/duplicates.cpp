// Many copies of a point must load about as fast as distinct ones.
#include <cstdio>

#include "bench/peers/bench.hpp"

static void run()
{
    Points distinct = uniform_points(200000, 1), copies = distinct;
    for (hl_point &point : copies)
        point.x = point.y = static_cast<double>(point.key % 2);
    for (hl_index index : {HL_RSTAR, HL_VORTREE}) {
        std::vector<double> best = best_seconds({[&] { Database().load("f", copies, index); },
                                                 [&] { Database().load("f", distinct, index); }},
                                                5);
        std::printf("%s: load 100,000 copies each of two points: %.0f ms; 200,000 distinct: %.0f "
                    "ms; ratio %.2f\n",
                    index == HL_RSTAR ? "rstar" : "vortree", best[0] * 1e3, best[1] * 1e3,
                    best[0] / best[1]);
    }
}

static const Section section("duplicates", run);
