// Work on every point of a layer: influence and the kNN join beside nanoflann at its best, and the
// Voronoi diagram beside CGAL's triangulation.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <memory>

#include "base/clock.h"
#include "bench/peers/libraries/cgal.hpp"
#include "bench/peers/libraries/nanoflann.hpp"
#include "bench/peers/program.hpp"
#include "bench/peers/settings.hpp"
#include "bench/peers/shapes.hpp"
#include "bench/peers/table.hpp"

namespace
{
constexpr unsigned k = 10;
constexpr size_t RUN = 256; // sites between two looks at the clock

// One search after another then finds its nodes and points in the processor's cache.
Points in_z_order(const Points &points)
{
    hl_box box{INFINITY, INFINITY, -INFINITY, -INFINITY};
    for (const hl_point &p : points)
        box = {std::min(box.x0, p.x), std::min(box.y0, p.y), std::max(box.x1, p.x),
               std::max(box.y1, p.y)};
    const double cells = UINT32_MAX / std::max(box.x1 - box.x0, box.y1 - box.y0);
    std::vector<std::pair<uint64_t, hl_point>> ranked;
    for (const hl_point &p : points) {
        const auto x = static_cast<uint64_t>((p.x - box.x0) * cells);
        const auto y = static_cast<uint64_t>((p.y - box.y0) * cells);
        uint64_t rank = 0;
        for (int bit = 0; bit < 32; bit++)
            rank |= (x >> bit & 1) << 2 * bit | (y >> bit & 1) << (2 * bit + 1);
        ranked.emplace_back(rank, p);
    }
    std::sort(ranked.begin(), ranked.end(),
              [](const auto &a, const auto &b) { return a.first < b.first; });
    Points sorted(points.size());
    std::transform(ranked.begin(), ranked.end(), sorted.begin(),
                   [](const auto &r) { return r.second; });
    return sorted;
}

// Searches from one run of sites in every `stride`.
Trial peer_trial(const BareSearch &search, const Points &sites, size_t stride)
{
    return [&search, &sites, stride]() -> double {
        const double start = wall_seconds(), deadline = start + time_limit();
        for (size_t first = 0; first < sites.size(); first += stride * RUN) {
            search.run(&sites[first], std::min(RUN, sites.size() - first), k);
            if (wall_seconds() > deadline)
                return INFINITY;
        }
        return wall_seconds() - start;
    };
}

BareSearch fastest_search(const Points &facilities, const Points &sites)
{
    const std::vector<BareSearch> searches = nanoflann_searches(facilities);
    std::vector<Trial> trials;
    trials.reserve(searches.size());
    for (const BareSearch &search : searches)
        trials.push_back(peer_trial(search, sites, 25));
    const std::vector<double> best = best_trials(trials, 5, 0.2);
    return searches[std::min_element(best.begin(), best.end()) - best.begin()];
}

std::vector<double> coordinates(const Points &points)
{
    std::vector<double> xy;
    for (const hl_point &point : points)
        xy.insert(xy.end(), {point.x, point.y});
    return xy;
}

// The join on a caller's arrays, which are not sorted.
struct Arrays {
    Arrays(const Points &f, const Points &u)
        : facilities(coordinates(f)), users(coordinates(u)), distances(k * u.size()),
          keys(k * u.size())
    {
    }
    void join()
    {
        hl_join_options options{};
        options.size = sizeof options;
        options.k = k;
        hl_join *opened = nullptr;
        check(hl_join_open_array(facilities.data(), facilities.size() / 2, HL_PLANE, &options,
                                 &opened));
        const std::unique_ptr<hl_join, void (*)(hl_join *)> owner(opened, hl_join_close);
        check(
            hl_join_nearest(opened, users.data(), users.size() / 2, keys.data(), distances.data()));
    }

    std::vector<double> facilities, users, distances;
    std::vector<int64_t> keys;
};

// The peer vouches for the join's distances, and the join for influence's counts. This needs data
// without ties.
void cross_check(const Arrays &arrays, double peer_sum, Command influence)
{
    double sum = 0;
    for (size_t i = k - 1; i < arrays.distances.size(); i += k)
        sum += arrays.distances[i] * arrays.distances[i];
    // The sums are rounded, and in different orders.
    require(std::fabs(sum - peer_sum) <= 1e-9 * sum, "nanoflann's distances are not ours");

    std::vector<size_t> joined(arrays.facilities.size() / 2), printed(joined.size());
    for (int64_t position : arrays.keys)
        joined.at(position)++;
    const Folder folder;
    run_program(std::move(influence.words), folder / "counts");
    std::ifstream file(folder / "counts");
    std::string line;
    std::getline(file, line);
    while (std::getline(file, line)) // the id is first and the count last
        printed.at(std::stoul(line) - 1) = std::stoul(line.substr(line.rfind(',') + 1));
    require(printed == joined, "influence's counts are not the join's");
}

struct Entry {
    const char *name;
    Trial trial;
    double target; // 0: none
};

void race(const std::string &shape, const std::vector<Entry> &entries, const BareSearch &peer,
          const Points &sites)
{
    std::vector<Trial> trials{peer_trial(peer, sites, 1)};
    for (const Entry &entry : entries)
        trials.push_back(entry.trial);
    const std::vector<double> best = best_trials(trials, 3, shape == "even" ? 4 : 1.5);
    for (size_t i = 0; i < entries.size(); i++) {
        const double ours = best[i + 1], target = entries[i].target;
        print_row({shape, entries[i].name, time_cell(ours), time_cell(best[0]),
                   count_cell(peer.leaf_size),
                   target > 0 ? ratio_at_least(best[0], ours, target) : ratio_cell(best[0], ours),
                   target > 0 ? figure_cell(target) : ""});
    }
}

Command with(Command command, const std::vector<std::string> &more)
{
    command.words.insert(command.words.end(), more.begin(), more.end());
    return command;
}

void compare_joins(const std::string &shape, size_t count)
{
    const Points facilities = shape_facilities(shape, count), users = shape_users(shape, count);
    Database db;
    db.load("f", facilities);
    db.load("u", users);
    const Points sites = in_z_order(users);
    const BareSearch peer = fastest_search(in_z_order(facilities), sites);
    const Command influence{{"influence", db.path, "f", "u", "-k", std::to_string(k)}};
    const Command rows{{"knn", db.path, "f", "--each", "u", "-k", std::to_string(k)}};
    const Command counts = with(rows, {"--count"});
    const bool even = shape == "even";
    Arrays arrays(facilities, users);
    std::vector<Entry> entries{
        {"`influence`", trial(influence), even ? 2.5 : 0},
        {"`knn --each --count`", trial(counts), even ? 1.0 : 0},
        {"`hl_join_nearest`", [&] { return seconds([&] { arrays.join(); }); }, 0}};
    if (even)
        entries.insert(
            entries.end(),
            {{"`knn --each`, rows printed", trial(rows), 0},
             {"`influence`, two threads", trial(with(influence, {"--threads", "2"})), 0},
             {"`knn --each --count`, two threads", trial(with(counts, {"--threads", "2"})), 0}});
    race(shape, entries, peer, sites);
    if (even)
        cross_check(arrays, peer.run(sites.data(), sites.size(), k), influence);
}

void compare_diagrams(size_t count)
{
    const Points points = uniform_points(count, 1);
    Database db;
    db.load("f", points);
    const auto triangulate = cgal_triangulation(points);
    // Not under the time limit, which is too near the target.
    const Trial ours = [&] {
        return seconds([&] { run_program({"zone", db.path, "f", "--all", "-k", "1"}); });
    };
    const std::vector<double> best =
        best_trials({ours, [&] { return seconds(triangulate); }}, 3, 7);
    print_heading({"work", "ours, s", "CGAL, s", "ratio (target 4)"});
    print_row({"`zone --all -k 1`, printed", time_cell(best[0]), time_cell(best[1]),
               ratio_at_most(best[0], best[1], 4)});
}

void run()
{
    const size_t count = scaled(1000000);
    std::printf("%s points a layer\n", count_cell(count).c_str());
    print_heading(
        {"shape", "work, k = 10", "ours, s", "nanoflann, s", "leaf size", "speed-up", "target"}, 2);
    for (const char *shape : {"even", "towns", "addresses"})
        compare_joins(shape, count);
    compare_diagrams(count);
}

const Section section("join", run);
} // namespace
