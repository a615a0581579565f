// The same coordinates as longitude and latitude, beside themselves on the plane.
#include <cmath>
#include <cstdio>
#include <cstdlib>

#include "bench/peers/bench.hpp"

namespace
{
// Even by area on the sphere.
Points spread_over(hl_box area, size_t count, uint64_t seed)
{
    const double low = std::sin(area.y0 * M_PI / 180), high = std::sin(area.y1 * M_PI / 180);
    Points points = uniform_points(count, seed);
    for (hl_point &point : points) {
        point.x = area.x0 + point.x * (area.x1 - area.x0);
        point.y = std::asin(low + point.y * (high - low)) * 180 / M_PI;
    }
    return points;
}

void ask(const Database &db, hl_query query, const Points &sites)
{
    query.count_only = false;
    db.run_all(query, sites);
}

void rank(const Database &db, uint64_t k)
{
    hl_influence_query query{};
    query.layer = db.layer("f");
    query.users = db.layer("u");
    query.k = k;
    hl_influence_result result;
    check(hl_influence(db.reader, &query, &result));
}

void compare(const char *region, hl_box area, size_t count)
{
    const Points facilities = spread_over(area, count, 1), users = spread_over(area, count, 2);
    const Points sites = sample(facilities, count / 100, 3);
    Database plane, sphere;
    plane.load("f", facilities);
    plane.load("u", users);
    sphere.load("f", facilities, HL_RSTAR, HL_SPHERE);
    sphere.load("u", users, HL_RSTAR, HL_SPHERE);
    auto race = [&](const char *name, size_t runs,
                    const std::function<void(const Database &)> &work) {
        auto best = best_seconds({[&] { work(plane); }, [&] { work(sphere); }}, 3);
        const double micro = 1e6 / static_cast<double>(runs);
        std::printf("%-10s %-16s %12.2f %12.2f %7.2f\n", region, name, best[0] * micro,
                    best[1] * micro, best[1] / best[0]);
    };
    race("knn k=10", sites.size(), [&](const Database &db) { ask(db, knn_query(db, 10), sites); });
    race("rknn k=10", sites.size(),
         [&](const Database &db) { ask(db, rknn_count_query(db, 10), sites); });
    race("rknn k=100", sites.size(),
         [&](const Database &db) { ask(db, rknn_count_query(db, 100), sites); });
    race("rann x=1.5", sites.size(),
         [&](const Database &db) { ask(db, rann_count_query(db, 1.5), sites); });
    race("influence k=10", 1, [](const Database &db) { rank(db, 10); });
}

// POINTS in the environment sets another size of layer.
void run()
{
    const char *asked = std::getenv("POINTS");
    const size_t count = asked ? std::strtoull(asked, nullptr, 10) : 1000000;
    std::printf(
        "%zu + %zu points, warm pool, best of 3 rounds; the target is a ratio of at most 2\n",
        count, count);
    std::printf("%-10s %-16s %12s %12s %7s\n", "region", "query", "plane us", "sphere us", "ratio");
    compare("continent", {-125, 25, -65, 50}, count);
    compare("globe", {-180, -90, 180, 90}, count);
}

const Section section("sphere", run);
} // namespace
