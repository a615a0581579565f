#include "bench/peers/libraries/boost_rtree.hpp"

#include <memory>

#define BOOST_ALLOW_DEPRECATED_HEADERS // Boost 1.74 includes one of its own
#include <boost/geometry/algorithms/distance.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <boost/iterator/function_output_iterator.hpp>

namespace geometry = boost::geometry;
using Place = geometry::model::point<double, 2, geometry::cs::cartesian>;
using Entry = std::pair<Place, int64_t>;

template <size_t NodeSize> static KnnPeer pack(const std::vector<Entry> &entries)
{
    // Built from a range, the tree is packed, and the split rule plays no part.
    using Packed = geometry::index::rtree<Entry, geometry::index::linear<NodeSize>>;
    auto tree = std::make_shared<const Packed>(entries);

    return {"node " + std::to_string(NodeSize),
            [tree](const Points &sites, unsigned k, std::vector<int64_t> &keys) {
                auto keep = [&](const Entry &entry) { keys.push_back(entry.second); };
                for (const hl_point &site : sites)
                    tree->query(geometry::index::nearest(Place(site.x, site.y), k),
                                boost::make_function_output_iterator(keep));
            }};
}

KnnPeers boost_trees(const Points &points)
{
    std::vector<Entry> entries;
    entries.reserve(points.size());
    for (const hl_point &point : points)
        entries.emplace_back(Place(point.x, point.y), point.key);
    return {pack<8>(entries), pack<16>(entries), pack<32>(entries), pack<64>(entries)};
}
