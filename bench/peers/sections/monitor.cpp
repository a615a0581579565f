// Continuous monitoring at the papers' defaults, beside a kNN query for each move.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <malloc.h>
#include <memory>
#include <random>
#include <stdexcept>

#include "bench/peers/bench.hpp"
#include "tools/traffic/traffic.h"

namespace
{
constexpr double SIDE_KM = 1000, KM_PER_TICK = 80.0 / 3600;
constexpr size_t MOVES_PER_KNN = 100;

struct Workload {
    uint64_t k;
    double factor;
    size_t queries, ticks;
    double mobility;
};

struct Contender {
    std::unique_ptr<hl_monitor, void (*)(hl_monitor *)> monitor{nullptr, hl_monitor_close};
    double set_up = 0, moving = 0, bytes = 0;
};

using Traffic = std::unique_ptr<traffic, void (*)(traffic *)>;

Traffic open_traffic(size_t count, double mobility)
{
    const traffic_options options{nullptr,  nullptr, {0, 0, SIDE_KM, SIDE_KM}, count, KM_PER_TICK,
                                  mobility, 1};
    Traffic flow(traffic_open(&options), traffic_close);
    if (!flow)
        throw std::runtime_error(traffic_error());
    return flow;
}

Points next_moves(const Traffic &flow)
{
    const hl_point *moves = nullptr;
    const size_t count = traffic_tick(flow.get(), &moves);
    return {moves, moves + count};
}

// The users' traffic has the same seed and roads, so its starting positions are left out.
Points along_roads(size_t count)
{
    Points places = next_moves(open_traffic(2 * count, 100));
    places.erase(places.begin(), places.begin() + static_cast<ptrdiff_t>(count));
    return places;
}

// Fifty towns, from 2 to 51 km in standard deviation.
Points in_towns(size_t count)
{
    const Points towns = uniform_points(50, 4);
    std::mt19937_64 random(count);
    std::normal_distribution<double> normal;
    Points places;
    for (size_t i = 0; i < count; i++) {
        const hl_point &town = towns[i % towns.size()];
        const auto spread = static_cast<double>(town.key + 1);
        places.push_back({static_cast<int64_t>(i + 1), town.x * SIDE_KM + spread * normal(random),
                          town.y * SIDE_KM + spread * normal(random)});
    }
    return places;
}

// A monitor takes all its memory from the heap.
double bytes_in_use()
{
    const struct mallinfo2 heap = mallinfo2();
    return static_cast<double>(heap.uordblks + heap.hblkhd);
}

double charge(Contender &contender, const std::function<void()> &work)
{
    const double before = bytes_in_use(), took = seconds(work);
    contender.bytes += bytes_in_use() - before;
    return took;
}

void play(hl_monitor *monitor, const Points &moves)
{
    for (const hl_point &move : moves)
        check(hl_monitor_move(monitor, move.key, move.x, move.y));
    const hl_event *events = nullptr;
    size_t count = 0;
    check(hl_monitor_tick(monitor, &events, &count));
}

Contender set_up(const Database &db, hl_monitor_options options, const Points &sites,
                 const Points &users)
{
    Contender made;
    made.set_up = charge(made, [&] {
        hl_monitor *monitor = nullptr;
        check(hl_monitor_open(db.reader, db.layer("f"), &options, &monitor));
        made.monitor.reset(monitor);
        hl_site site{};
        site.kind = HL_SITE_KEY;
        for (const hl_point &facility : sites) {
            site.key = facility.key;
            check(hl_monitor_watch(monitor, site.key, site));
        }
        play(monitor, users);
    });
    return made;
}

// Runs a kNN query at every step-th point, and returns the number of queries.
size_t ask_nearest(const Database &db, uint64_t k, const Points &places, size_t step)
{
    hl_query query = knn_query(db, std::max<uint64_t>(k, 1));
    size_t asked = 0;
    for (size_t i = 0; i < places.size(); i += step, asked++) {
        query.site.x = places[i].x;
        query.site.y = places[i].y;
        hl_result result;
        check(hl_run(db.reader, &query, &result));
    }
    return asked;
}

void print(const std::vector<Contender> &contenders, size_t moves, double knn_rate)
{
    std::printf("%-8s %9s %12s %8s %8s %9s %8s\n", "", "set-up s", "moves/s", "/ kNN", "MB",
                "events", "saved %");
    const uint64_t events = hl_monitor_describe(contenders[0].monitor.get()).events;
    for (const Contender &contender : contenders) {
        const hl_monitor_stats stats = hl_monitor_describe(contender.monitor.get());
        const double rate = static_cast<double>(moves) / contender.moving;
        std::printf(
            "%-8s %9.3f %12.0f %8.1f %8.1f %9llu %8.1f\n", stats.algorithm, contender.set_up, rate,
            rate / knn_rate, contender.bytes / 1e6, static_cast<unsigned long long>(stats.events),
            100 * static_cast<double>(stats.moves_within_zone) / static_cast<double>(moves));
        if (stats.events != events)
            throw std::runtime_error("the algorithms disagree on the number of events");
    }
    std::printf("%-8s %9s %12.0f\n", "kNN", "", knn_rate);
}

// The contenders take turns at each tick, so that a busy moment hits them alike.
void race(const Database &db, const Points &facilities, const Workload &load)
{
    const Traffic flow = open_traffic(facilities.size(), load.mobility);
    const Points users = next_moves(flow), sites = sample(facilities, load.queries, 3);
    hl_monitor_options options{load.k, load.factor, nullptr, 0, false};
    std::vector<Contender> contenders;
    for (size_t i = 0;
         (options.algorithm = hl_monitor_algorithm_name(load.k ? HL_RKNN : HL_RANN, i)); i++)
        contenders.push_back(set_up(db, options, sites, users));
    size_t moved = 0, asked = 0;
    double asking = 0;
    for (size_t tick = 0; tick < load.ticks; tick++) {
        const Points moves = next_moves(flow);
        moved += moves.size();
        for (Contender &contender : contenders)
            contender.moving += charge(contender, [&] { play(contender.monitor.get(), moves); });
        asking += seconds([&] { asked += ask_nearest(db, load.k, moves, MOVES_PER_KNN); });
    }
    std::printf("%s=%g, %zu queries, %zu ticks, %g%% mobility\n", load.k ? "k" : "x",
                load.k ? static_cast<double>(load.k) : load.factor, sites.size(), load.ticks,
                load.mobility);
    print(contenders, moved, static_cast<double>(asked) / asking);
}

void compare(const char *name, const Points &facilities)
{
    Database db;
    db.load("f", facilities, HL_VORTREE);
    ask_nearest(db, 1, facilities, 10); // warms the pool
    const size_t count = facilities.size();
    std::printf("\n%zu facilities %s, and as many users\n", count, name);
    race(db, facilities, {8, 0, count / 200, 300, 80});
    race(db, facilities, {0, 1.5, count / 100, 100, 80});
}

// POINTS in the environment sets another number of facilities and users; the queries keep in step.
void run()
{
    const char *asked = std::getenv("POINTS");
    const size_t count = asked ? std::max(std::strtoull(asked, nullptr, 10), 200ULL) : 100000;
    std::printf("Ticks are timed with the moves; the target is auto at 10 times kNN or more\n");
    compare("along the roads", along_roads(count));
    // Smaller, to keep the section short.
    compare("in towns", in_towns(std::max<size_t>(count / 5, 200)));
}

const Section section("monitor", run);
} // namespace
