// The same coordinates as longitude and latitude, beside themselves on the plane.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <stdexcept>

#include "bench/bench.hpp"

namespace
{
void check(hl_status status)
{
    if (status != HL_OK)
        throw std::runtime_error(hl_last_error());
}

// Facilities and users under one metric, in a temporary folder.
struct World {
    std::string folder = std::filesystem::temp_directory_path() / "hinterland-sphere-XXXXXX";
    hl_db *db = nullptr;
    hl_reader *reader = nullptr;
    const hl_layer *facilities = nullptr, *users = nullptr;

    World() = default;
    World(const World &) = delete;
    World &operator=(const World &) = delete;
    ~World()
    {
        if (reader)
            hl_reader_close(reader);
        if (db)
            hl_close(db);
        std::error_code ignored;
        std::filesystem::remove_all(folder, ignored);
    }
};

// Rows without ids are numbered from 1, as the points' keys are.
void load(hl_txn *txn, const char *name, hl_metric metric, const Points &points)
{
    hl_load_options options{};
    options.metric = metric;
    hl_loader *loader = nullptr;
    check(hl_load_begin(txn, name, &options, &loader));
    for (const hl_point &point : points) {
        hl_row row{nullptr, point.x, point.y, nullptr, 0};
        check(hl_load_row(loader, &row));
    }
    check(hl_load_finish(loader, nullptr));
}

void fill(World &world, hl_metric metric, const Points &facilities, const Points &users)
{
    if (!mkdtemp(world.folder.data()))
        throw std::runtime_error("cannot make " + world.folder);
    hl_open_options options{};
    options.create = true;
    check(hl_open(world.folder.c_str(), &options, &world.db));
    hl_txn *txn = nullptr;
    check(hl_begin(world.db, &txn));
    load(txn, "f", metric, facilities);
    load(txn, "u", metric, users);
    check(hl_commit(txn));
    check(hl_reader_open(world.db, nullptr, &world.reader));
    check(hl_layer_find(world.reader, "f", &world.facilities));
    check(hl_layer_find(world.reader, "u", &world.users));
}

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

void ask(const World &world, hl_query_kind kind, uint64_t k, const Points &sites)
{
    hl_query query{};
    query.kind = kind;
    query.layer = world.facilities;
    query.users = world.users;
    query.k = k;
    query.factor = 1.5;
    query.site.kind = HL_SITE_KEY;
    for (const hl_point &site : sites) {
        hl_result result;
        query.site.key = site.key;
        check(hl_run(world.reader, &query, &result));
    }
}

void rank(const World &world, uint64_t k)
{
    hl_influence_query query{};
    query.layer = world.facilities;
    query.users = world.users;
    query.k = k;
    hl_influence_result result;
    check(hl_influence(world.reader, &query, &result));
}

void compare(const char *region, hl_box area, size_t count)
{
    const Points facilities = spread_over(area, count, 1), users = spread_over(area, count, 2);
    const Points sites = sample(facilities, count / 100, 3);
    World plane, sphere;
    fill(plane, HL_PLANE, facilities, users);
    fill(sphere, HL_SPHERE, facilities, users);
    auto race = [&](const char *name, size_t runs, const std::function<void(const World &)> &work) {
        auto best = best_seconds({[&] { work(plane); }, [&] { work(sphere); }}, 3);
        const double micro = 1e6 / static_cast<double>(runs);
        std::printf("%-10s %-16s %12.2f %12.2f %7.2f\n", region, name, best[0] * micro,
                    best[1] * micro, best[1] / best[0]);
    };
    race("knn k=10", sites.size(), [&](const World &world) { ask(world, HL_KNN, 10, sites); });
    race("rknn k=10", sites.size(), [&](const World &world) { ask(world, HL_RKNN, 10, sites); });
    race("rknn k=100", sites.size(), [&](const World &world) { ask(world, HL_RKNN, 100, sites); });
    race("rann x=1.5", sites.size(), [&](const World &world) { ask(world, HL_RANN, 0, sites); });
    race("influence k=10", 1, [](const World &world) { rank(world, 10); });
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
