// libspatialindex's R*-tree on disk, bulk-loaded with full nodes and sorted in memory.
#pragma once

#include "bench/peers/libraries/knn_peer.hpp"

// Trees of two page sizes, each behind a buffer that holds all of it. The folder must outlive them.
KnnPeers spatialindex_trees(const Folder &folder, const Points &points);

// Loads a file that Folder::csv wrote into new files named after base, and syncs them. Gives the
// number of points in the tree.
uint64_t spatialindex_load(const std::string &csv, std::string base);
