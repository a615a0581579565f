// RkNN on skewed real data: the mean beside Boost's kNN, and the spread over all facilities.
#include <cstdio>

#include "bench/peers/comparison.hpp"
#include "bench/peers/libraries/boost_rtree.hpp"

static void run()
{
    Points facilities = data_points(NA_FACILITIES), users = data_points(NA_USERS);
    if (facilities.empty() || users.empty()) {
        std::puts("skipped: set DATA to a folder with " NA_FACILITIES " and " NA_USERS);
        return;
    }
    Database db;
    db.load("f", facilities);
    db.load("u", users);
    const KnnPeers boost = boost_trees(facilities);
    Points sites = sample(facilities, facilities.size(), 1);

    std::printf("%zu + %zu points, warm pool, 20,000 random facilities, best of 4 rounds\n",
                facilities.size(), users.size());
    print_comparison_header();
    for (uint64_t k : {10, 100})
        print_comparison("rknn count", db, rknn_count_query(db, k), boost, sample(sites, 20000, 2),
                         5);
    std::puts("over every facility:");
    for (uint64_t k : {10, 100})
        print_spread(db, rknn_count_query(db, k), boost, sites);
}

static const Section section("north-america", run);
