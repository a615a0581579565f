#include "bench/peers/boost_rtree.hpp"

#include <algorithm>
#include <cstdio>
#include <memory>
#include <stdexcept>

#define BOOST_ALLOW_DEPRECATED_HEADERS // Boost 1.74 includes one of its own
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>

namespace geometry = boost::geometry;
using Place = geometry::model::point<double, 2, geometry::cs::cartesian>;
using Entry = std::pair<Place, int64_t>;

template <size_t NodeSize> BoostTrees::Tree BoostTrees::pack(const Points &points)
{
    std::vector<Entry> entries;
    entries.reserve(points.size());
    for (const hl_point &point : points)
        entries.emplace_back(Place(point.x, point.y), point.key);
    // Built from a range, the tree is packed, and the split rule plays no part.
    using Packed = geometry::index::rtree<Entry, geometry::index::linear<NodeSize>>;
    auto tree = std::make_shared<const Packed>(entries);

    return {NodeSize, [tree](const Points &sites, unsigned k) {
                std::vector<Entry> found;
                for (const hl_point &site : sites) {
                    found.clear();
                    tree->query(geometry::index::nearest(Place(site.x, site.y), k),
                                std::back_inserter(found));
                    if (found.size() != k)
                        throw std::runtime_error("Boost did not find k points");
                }
            }};
}

BoostTrees::BoostTrees(const Points &points)
    : trees{pack<8>(points), pack<16>(points), pack<32>(points), pack<64>(points)}
{
}

BoostTrees::Race BoostTrees::race(const Database &db, const hl_query &query,
                                  const Points &sites) const
{
    uint64_t rows = 0;
    std::vector<std::function<void()>> contenders;
    contenders.reserve(trees.size() + 1);
    for (const Tree &tree : trees)
        contenders.emplace_back([&] { tree.nearest(sites, static_cast<unsigned>(query.k)); });
    contenders.emplace_back([&] {
        rows = 0;
        for (const hl_point &site : sites)
            rows += db.run(query, site.key);
    });

    std::vector<double> best = best_seconds(contenders, 5);
    auto fastest = std::min_element(best.begin(), best.end() - 1);
    auto count = static_cast<double>(sites.size());
    return {best.back() / count, *fastest / count, static_cast<double>(rows) / count,
            trees[fastest - best.begin()].node_size};
}

void print_race_header()
{
    std::printf("%-12s %6s %10s %10s %13s %6s %7s\n", "work", "k", "answer", "ours us",
                "Boost kNN us", "node", "ratio");
}

void print_race(const char *work, uint64_t k, const BoostTrees::Race &race)
{
    std::printf("%-12s %6ju %10.1f %10.2f %13.2f %6zu %7.2f\n", work, static_cast<uintmax_t>(k),
                race.answer, race.ours * 1e6, race.boost * 1e6, race.node_size,
                race.ours / race.boost);
}
