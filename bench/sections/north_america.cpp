// RkNN on skewed real data: the mean beside Boost's kNN, and the spread over all facilities.
#include <algorithm>
#include <cmath>
#include <cstdio>

#include "bench/peers/boost_rtree.hpp"

// Each facility's time is its best of three passes, so that the worst is not an interrupt's.
static void print_spread(const Database &db, uint64_t k, const Points &sites)
{
    hl_query query = rknn_count_query(db, k);
    std::vector<std::pair<double, int64_t>> times(sites.size(), {INFINITY, 0});
    for (int pass = 0; pass < 3; pass++) {
        for (size_t i = 0; i < sites.size(); i++) {
            int64_t key = sites[i].key;
            times[i] = std::min(times[i], {1e6 * seconds([&] { db.run(query, key); }), key});
        }
    }
    std::sort(times.begin(), times.end());
    std::printf("k=%ju: median %.1f us, 99th percentile %.1f us, worst %.1f us (id %jd)\n",
                static_cast<uintmax_t>(k), times[times.size() / 2].first,
                times[times.size() * 99 / 100].first, times.back().first,
                static_cast<intmax_t>(times.back().second));
}

static void run()
{
    Points facilities = data_points("na-facilities.tsv.gz"), users = data_points("na-users.tsv.gz");
    if (facilities.empty() || users.empty()) {
        std::puts("skipped: set DATA to a folder with na-facilities.tsv.gz and na-users.tsv.gz");
        return;
    }
    Database db;
    db.load("f", facilities);
    db.load("u", users);
    BoostTrees boost(facilities);
    Points sites = sample(facilities, facilities.size(), 1);

    std::printf("%zu + %zu points, warm pool, every facility in random order, best of 5 rounds\n",
                facilities.size(), users.size());
    print_race_header();
    for (uint64_t k : {10, 100})
        print_race("rknn count", k, boost.race(db, rknn_count_query(db, k), sites));
    for (uint64_t k : {10, 100})
        print_spread(db, k, sites);
}

static const Section section("north-america", run);
