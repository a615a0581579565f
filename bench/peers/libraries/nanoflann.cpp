#include "bench/peers/libraries/nanoflann.hpp"

#include <memory>

#include <nanoflann.hpp>

namespace
{
struct Cloud {
    Points points;

    size_t kdtree_get_point_count() const
    {
        return points.size();
    }
    double kdtree_get_pt(size_t position, size_t axis) const
    {
        return axis == 0 ? points[position].x : points[position].y;
    }
    template <class Box> bool kdtree_get_bbox(Box &) const
    {
        return false;
    }
};

// The metric that nanoflann recommends for few dimensions, with their number fixed when compiled.
using Tree =
    nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Cloud>, Cloud, 2>;

std::shared_ptr<Tree> plant(const Cloud &cloud, size_t leaf_size)
{
    return std::make_shared<Tree>(2, cloud, nanoflann::KDTreeSingleIndexAdaptorParams(leaf_size));
}

BareSearch build_bare(const std::shared_ptr<const Cloud> &cloud, size_t leaf_size)
{
    auto tree = plant(*cloud, leaf_size);
    return {leaf_size, [cloud, tree](const hl_point *sites, size_t count, unsigned k) {
                std::vector<uint32_t> found(k);
                std::vector<double> squares(k);
                double sum = 0;
                for (size_t i = 0; i < count; i++) {
                    const double place[] = {sites[i].x, sites[i].y};
                    tree->knnSearch(place, k, found.data(), squares.data());
                    sum += squares.back();
                }
                return sum;
            }};
}

KnnPeer build(const std::shared_ptr<const Cloud> &cloud, size_t leaf_size)
{
    auto tree = plant(*cloud, leaf_size);
    return {"leaf " + std::to_string(leaf_size),
            [cloud, tree](const Points &sites, unsigned k, std::vector<int64_t> &keys) {
                std::vector<uint32_t> found(k);
                std::vector<double> squares(k);
                for (const hl_point &site : sites) {
                    const double place[] = {site.x, site.y};
                    const size_t count = tree->knnSearch(place, k, found.data(), squares.data());
                    for (size_t i = 0; i < count; i++)
                        keys.push_back(cloud->points[found[i]].key);
                }
            }};
}
} // namespace

KnnPeers nanoflann_trees(const Points &points)
{
    auto cloud = std::make_shared<const Cloud>(Cloud{points});
    return {build(cloud, 10), build(cloud, 20), build(cloud, 40)};
}

std::vector<BareSearch> nanoflann_searches(const Points &points)
{
    auto cloud = std::make_shared<const Cloud>(Cloud{points});
    return {build_bare(cloud, 10), build_bare(cloud, 20), build_bare(cloud, 40),
            build_bare(cloud, 80)};
}
