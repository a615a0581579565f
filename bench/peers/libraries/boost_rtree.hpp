// Boost.Geometry's packed R-tree, in memory. Only boost_rtree.cpp pays for Boost's headers.
#pragma once

#include "bench/peers/libraries/knn_peer.hpp"

// The same points in trees of several node sizes: the best size depends on k and on the data.
KnnPeers boost_trees(const Points &points);
