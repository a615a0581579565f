// kNN at new sites beside each peer's, which must find the same points.
#include <algorithm>
#include <cstdio>

#include "bench/peers/comparison.hpp"
#include "bench/peers/libraries/nanoflann.hpp"
#include "bench/peers/libraries/spatialindex.hpp"

namespace
{
constexpr unsigned k = 10;

KnnPeer as_peer(const Database &db)
{
    return {"", [&db](const Points &sites, unsigned wanted, std::vector<int64_t> &keys) {
                hl_query query = knn_query(db, wanted);
                for (const hl_point &site : sites) {
                    query.site = {HL_SITE_AT, nullptr, 0, site.x, site.y};
                    hl_result result;
                    check(hl_run(db.reader, &query, &result));
                    for (uint64_t i = 0; i < result.count; i++)
                        keys.push_back(result.rows[i].key);
                }
            }};
}

std::vector<int64_t> answers(const KnnPeer &peer, const Points &sites)
{
    std::vector<int64_t> keys;
    peer.nearest(sites, k, keys);
    require(keys.size() == k * sites.size(), "a peer did not find k points");
    for (auto first = keys.begin(); first != keys.end(); first += k)
        std::sort(first, first + k);
    return keys;
}

// The target is left out if it is 0.
void compare(const char *name, const KnnPeers &peers, const KnnPeer &ours, size_t site_count,
             double target = 0)
{
    const Points sites = uniform_points(site_count, 3);
    const KnnPeer &peer = fastest(peers, sample(sites, site_count / 3, 1), k).peer;
    require(answers(peer, sites) == answers(ours, sites), "a peer's neighbours are not ours");
    const std::vector<double> best =
        best_seconds({knn_work(ours, sites, k), knn_work(peer, sites, k)}, 3, false);
    const double micro = 1e6 / static_cast<double>(sites.size()), ratio = best[0] / best[1];
    std::printf("%-16s %-10s %9.2f %9.2f  ", name, peer.setting.c_str(), best[0] * micro,
                best[1] * micro);
    if (target > 0)
        std::puts(at_most(ratio, target).c_str());
    else
        std::printf("%.2f\n", ratio);
}

void run()
{
    const Million &data = Million::get();
    const KnnPeer ours = as_peer(data.db);
    const Folder folder;
    std::puts("10^6 points, k=10, new sites, warm pool, each peer's fastest setting, best of 3");
    std::printf("%-16s %-10s %9s %9s  %s\n", "peer", "setting", "ours us", "peer us", "ratio");
    compare("Boost", data.boost, ours, 30000, 2);
    compare("nanoflann", nanoflann_trees(data.facilities), ours, 30000);
    compare("libspatialindex", spatialindex_trees(folder, data.facilities), ours, 6000);
}

const Section section("knn", run);
} // namespace
