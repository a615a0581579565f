// Boost.Geometry's packed R-tree, in memory. Only boost_rtree.cpp pays for Boost's headers.
#pragma once

#include "bench/bench.hpp"

// The same points in trees of several node sizes: the best size depends on k and on the data.
class BoostTrees
{
  public:
    explicit BoostTrees(const Points &points);

    struct Race {
        double ours, boost; // seconds a query
        double answer;      // the mean size of our answers
        size_t node_size;   // of Boost's fastest tree
    };

    // Times our query from each site, as a stored facility, beside Boost's kNN at the same k.
    Race race(const Database &db, const hl_query &query, const Points &sites) const;

  private:
    struct Tree {
        size_t node_size;
        std::function<void(const Points &sites, unsigned k)> nearest;
    };

    template <size_t NodeSize> static Tree pack(const Points &points);

    std::vector<Tree> trees;
};

void print_race_header();
void print_race(const char *work, uint64_t k, const BoostTrees::Race &race);
