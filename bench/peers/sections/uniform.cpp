// kNN and RkNN on uniform points, beside Boost's kNN.
#include <cstdio>

#include "bench/peers/comparison.hpp"

static void run()
{
    const Million &data = Million::get();
    const Database &db = data.db;
    std::puts("10^6 + 10^6 points, warm pool, random stored facilities by id, best of 4 rounds");
    print_comparison_header();
    print_comparison("knn", db, knn_query(db, 10), data.boost, data.sites(10), 2);
    const std::pair<uint64_t, double> targets[] = {{10, 3}, {100, 3}, {1000, 4}, {10000, 6}};
    for (const auto &[k, target] : targets)
        print_comparison("rknn count", db, rknn_count_query(db, k), data.boost, data.sites(k),
                         target);
    for (uint64_t k : {10, 100})
        print_spread(db, rknn_count_query(db, k), data.boost, data.sites(k));
}

static const Section section("uniform", run);
