#include "bench/peers/comparison.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "bench/peers/libraries/boost_rtree.hpp"

Million::Million()
    : facilities(uniform_points(1000000, 1)), users(uniform_points(1000000, 2)),
      boost(boost_trees(facilities))
{
    db.load("f", facilities);
    db.load("u", users);
}

const Million &Million::get()
{
    static const Million million;
    return million;
}

Points Million::sites(uint64_t k) const
{
    return sample(facilities, std::clamp<size_t>(1000000 / k, 200, 50000), 3);
}

std::function<void()> knn_work(const KnnPeer &peer, const Points &sites, uint64_t k)
{
    // In small batches, so that the peer's answers stay in the cache as ours do.
    const size_t batch = std::max<size_t>(1, 1000 / k);
    return [&peer, &sites, k, batch] {
        Points some;
        std::vector<int64_t> keys;
        for (size_t first = 0; first < sites.size(); first += batch) {
            some.assign(&sites[first], sites.data() + std::min(first + batch, sites.size()));
            keys.clear();
            peer.nearest(some, static_cast<unsigned>(k), keys);
            require(keys.size() == k * some.size(), "a peer did not find k points");
        }
    };
}

static std::vector<std::function<void()>> knn_works(const KnnPeers &peers, const Points &sites,
                                                    uint64_t k)
{
    std::vector<std::function<void()>> works;
    for (const KnnPeer &peer : peers)
        works.push_back(knn_work(peer, sites, k));
    return works;
}

Fastest fastest(const KnnPeers &peers, const Points &sites, uint64_t k)
{
    const std::vector<double> best = best_seconds(knn_works(peers, sites, k), 2);
    const auto least = std::min_element(best.begin(), best.end());
    return {peers[least - best.begin()], *least / static_cast<double>(sites.size())};
}

void print_comparison_header()
{
    std::printf("%-12s %6s %10s %10s %13s %8s  %s\n", "work", "k", "answer", "ours us",
                "Boost kNN us", "setting", "ratio");
}

void print_comparison(const char *work, const Database &db, const hl_query &query,
                      const KnnPeers &boost, const Points &sites, double target)
{
    uint64_t rows = 0;
    std::vector<std::function<void()>> contenders = knn_works(boost, sites, query.k);
    contenders.emplace_back([&] {
        rows = 0;
        for (const hl_point &site : sites)
            rows += db.run(query, site.key);
    });

    const std::vector<double> best = best_seconds(contenders, 4, false);
    const auto least = std::min_element(best.begin(), best.end() - 1);
    const auto count = static_cast<double>(sites.size());
    std::printf("%-12s %6ju %10.1f %10.2f %13.2f %8s  %s\n", work, static_cast<uintmax_t>(query.k),
                static_cast<double>(rows) / count, best.back() * 1e6 / count, *least * 1e6 / count,
                boost[least - best.begin()].setting.c_str(),
                at_most(best.back() / *least, target).c_str());
}

// Microseconds and keys, ascending. A site's time is its best of three passes, so that the worst is
// not an interrupt's.
static std::vector<std::pair<double, int64_t>>
times_by_site(const Points &sites, const std::function<void(const hl_point &)> &ask)
{
    std::vector<std::pair<double, int64_t>> times(sites.size(), {INFINITY, 0});
    for (int pass = 0; pass < 3; pass++)
        for (size_t i = 0; i < sites.size(); i++)
            times[i] = std::min(times[i], {1e6 * seconds([&] { ask(sites[i]); }), sites[i].key});
    std::sort(times.begin(), times.end());
    return times;
}

void print_spread(const Database &db, const hl_query &query, const KnnPeers &boost,
                  const Points &sites)
{
    const KnnPeer &peer = fastest(boost, sample(sites, 5000, 1), query.k).peer;
    Points one(1);
    std::vector<int64_t> keys;
    const auto ours = times_by_site(sites, [&](const hl_point &site) { db.run(query, site.key); });
    const auto theirs = times_by_site(sites, [&](const hl_point &site) {
        one[0] = site;
        keys.clear();
        peer.nearest(one, static_cast<unsigned>(query.k), keys);
    });
    const size_t tail = sites.size() * 99 / 100;
    std::printf("rknn k=%ju: median %.1f us, 99th percentile %.1f us (Boost's kNN %.1f, ratio "
                "%.2f), worst %.1f us (id %jd)\n",
                static_cast<uintmax_t>(query.k), ours[ours.size() / 2].first, ours[tail].first,
                theirs[tail].first, ours[tail].first / theirs[tail].first, ours.back().first,
                static_cast<intmax_t>(ours.back().second));
}
