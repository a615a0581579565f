// Our queries beside Boost's kNN, which is the yardstick of most targets.
#pragma once

#include "bench/peers/libraries/knn_peer.hpp"

// 10^6 uniform facilities in "f" and as many users in "u", made once for all sections.
struct Million {
    Million();
    static const Million &get();

    // Random facilities: fewer as k grows, so that each k takes about as long.
    Points sites(uint64_t k) const;

    const Points facilities, users;
    const KnnPeers boost; // of the facilities
    Database db;
};

// Work for best_seconds. The peer and the sites must outlive it.
std::function<void()> knn_work(const KnnPeer &peer, const Points &sites, uint64_t k);

struct Fastest {
    const KnnPeer &peer;
    double seconds; // a query
};

Fastest fastest(const KnnPeers &peers, const Points &sites, uint64_t k);

// Times our query from each site, as a stored facility, beside Boost's kNN at the same k.
void print_comparison_header();
void print_comparison(const char *work, const Database &db, const hl_query &query,
                      const KnnPeers &boost, const Points &sites, double target);

// The median, the 99th percentile and the worst of the sites' times, beside Boost's.
void print_spread(const Database &db, const hl_query &query, const KnnPeers &boost,
                  const Points &sites);
