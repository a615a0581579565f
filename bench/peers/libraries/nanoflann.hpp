// nanoflann's k-d tree, in memory.
#pragma once

#include "bench/peers/libraries/knn_peer.hpp"

// One tree for each of several leaf sizes, the one setting that nanoflann has.
KnnPeers nanoflann_trees(const Points &points);
