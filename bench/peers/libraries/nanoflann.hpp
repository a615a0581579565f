// nanoflann's k-d tree, in memory.
#pragma once

#include "bench/peers/libraries/knn_peer.hpp"

// One tree for each of several leaf sizes, the one setting that nanoflann has.
KnnPeers nanoflann_trees(const Points &points);

// The queries alone, with no keys looked up and no answers kept.
struct BareSearch {
    size_t leaf_size;
    // Gives the sum of the squared distances from each site to its k-th nearest point.
    std::function<double(const hl_point *sites, size_t count, unsigned k)> run;
};

std::vector<BareSearch> nanoflann_searches(const Points &points);
