// kNN and RkNN on uniform points, beside Boost's kNN.
#include <algorithm>
#include <cstdio>

#include "bench/peers/boost_rtree.hpp"

static void run()
{
    Points facilities = uniform_points(1000000, 1);
    Database db;
    db.load("f", facilities);
    db.load("u", uniform_points(1000000, 2));
    BoostTrees boost(facilities);

    std::puts("10^6 + 10^6 points, warm pool, random stored facilities by id, best of 5 rounds");
    print_race_header();
    auto sites = [&](uint64_t k) {
        return sample(facilities, std::clamp<size_t>(1000000 / k, 200, 50000), 3);
    };
    print_race("knn", 10, boost.race(db, knn_query(db, 10), sites(10)));
    for (uint64_t k : {10, 100, 1000, 10000})
        print_race("rknn count", k, boost.race(db, rknn_count_query(db, k), sites(k)));
}

static const Section section("uniform", run);
