// Another library's kNN search, in one of its configurations.
#pragma once

#include "bench/peers/bench.hpp"

struct KnnPeer {
    std::string setting;
    // Appends the keys of the k nearest points of each site, in any order within a site.
    std::function<void(const Points &sites, unsigned k, std::vector<int64_t> &keys)> nearest;
};

using KnnPeers = std::vector<KnnPeer>;
