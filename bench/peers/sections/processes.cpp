// The program as a whole process, from its start to its exit: loading, influence, two threads.
#include <algorithm>
#include <cstdio>
#include <fstream>

#include "bench/peers/comparison.hpp"
#include "bench/peers/libraries/spatialindex.hpp"

namespace
{
using Words = std::vector<std::string>;
using Counts = std::vector<uint32_t>; // by key

constexpr unsigned k = 10;
constexpr int rounds = 5;

void compare_loads(const Points &points)
{
    const Folder folder;
    const std::string file = folder.csv("points.csv", points);
    int loads = 0;
    auto ours = [&] { run_program({"load", folder / std::to_string(loads++), "f", file}); };
    auto theirs = [&] {
        require(spatialindex_load(file, folder / std::to_string(loads++)) == points.size(),
                "libspatialindex lost points");
    };
    const std::vector<double> best = best_seconds({ours, theirs}, rounds, false);
    std::printf("load from CSV, synced: %.3f s; libspatialindex's bulk load %.3f s; speed-up %s\n",
                best[0], best[1], at_least(best[1] / best[0], 5).c_str());
}

Counts count_by_knn(const KnnPeer &peer, const Points &users, size_t facilities)
{
    Counts counts(facilities + 1);
    Points some;
    std::vector<int64_t> keys;
    for (size_t first = 0; first < users.size(); first += 100) {
        some.assign(&users[first], users.data() + std::min(first + 100, users.size()));
        keys.clear();
        peer.nearest(some, k, keys);
        for (int64_t key : keys)
            counts[key]++;
    }
    return counts;
}

// Of influence's CSV, whose first column is the id and whose last is the count.
Counts read_counts(const std::string &path, size_t facilities)
{
    Counts counts(facilities + 1);
    std::ifstream file(path);
    std::string line;
    std::getline(file, line);
    while (std::getline(file, line))
        counts.at(std::stoul(line)) =
            static_cast<uint32_t>(std::stoul(line.substr(line.rfind(',') + 1)));
    return counts;
}

// Strip by strip, so that one search after another finds its nodes in the processor's cache.
Points in_strips(Points points)
{
    auto rank = [](const hl_point &p) { return std::pair(static_cast<int>(p.y * 256), p.x); };
    std::sort(points.begin(), points.end(),
              [&](const hl_point &a, const hl_point &b) { return rank(a) < rank(b); });
    return points;
}

void compare_influence(const Million &data, const Words &influence)
{
    const size_t facilities = data.facilities.size();
    const KnnPeer &boost = fastest(data.boost, sample(data.users, 20000, 1), k).peer;
    const Points sorted = in_strips(data.users);
    Counts counts;
    const std::vector<double> best =
        best_seconds({[&] { run_program(influence); },
                      [&] { counts = count_by_knn(boost, data.users, facilities); },
                      [&] { count_by_knn(boost, sorted, facilities); }},
                     rounds, false);
    const Folder folder;
    run_program(influence, folder / "counts");
    require(read_counts(folder / "counts", facilities) == counts, "Boost's counts are not ours");
    std::printf(
        "influence k=10: %.3f s; Boost's kNN for each user, tree built already, %.3f s; "
        "speed-up %s\n  with Boost's users sorted by place beforehand: %.3f s; speed-up %.2f\n",
        best[0], best[1], at_least(best[1] / best[0], 4).c_str(), best[2], best[2] / best[0]);
}

void compare_threads(const char *work, const Words &one)
{
    Words two = one;
    two.insert(two.end(), {"--threads", "2"});
    const std::vector<double> best =
        best_seconds({[&] { run_program(one); }, [&] { run_program(two); }}, rounds, false);
    std::printf("%s: one thread %.3f s; two %.3f s; speed-up %s\n", work, best[0], best[1],
                at_least(best[0] / best[1], 1.7).c_str());
}

void run()
{
    const Million &data = Million::get();
    const Folder folder;
    const std::string ids = folder.ids("ids", sample(data.facilities, 200000, 3));
    const Words influence{"influence", data.db.path, "f", "u", "-k", std::to_string(k)};
    std::puts(
        "10^6 points a layer, files in the system's cache, output discarded, best of 5 rounds");
    compare_loads(data.facilities);
    compare_influence(data, influence);
    compare_threads("rknn k=10, 200,000 ids", {"rknn", data.db.path, "f", "u", "-k",
                                               std::to_string(k), "--count", "--ids", ids});
    compare_threads("influence k=10", influence);
}

const Section section("processes", run);
} // namespace
