#include "bench/peers/libraries/spatialindex.hpp"

#include <charconv>
#include <fcntl.h>
#include <fstream>
#include <memory>
#include <stdexcept>
#include <unistd.h>

#include <spatialindex/SpatialIndex.h>

using namespace SpatialIndex;

namespace
{
class PointStream : public IDataStream
{
  public:
    explicit PointStream(const Points &points) : points(points)
    {
    }
    IData *getNext() override
    {
        const hl_point &point = points[next++];
        const double place[] = {point.x, point.y};
        Region box(place, place, 2);
        return new RTree::Data(0, nullptr, box, point.key);
    }
    bool hasNext() override
    {
        return next < points.size();
    }
    uint32_t size() override
    {
        return static_cast<uint32_t>(points.size());
    }
    void rewind() override
    {
        next = 0;
    }

  private:
    const Points &points;
    size_t next = 0;
};

struct KeyCollector : IVisitor {
    explicit KeyCollector(std::vector<int64_t> &keys) : keys(keys)
    {
    }
    void visitNode(const INode &) override
    {
    }
    void visitData(const IData &data) override
    {
        keys.push_back(data.getIdentifier());
    }
    void visitData(std::vector<const IData *> &) override
    {
    }

    std::vector<int64_t> &keys;
};

Tools::PropertySet settings(uint32_t page_size)
{
    Tools::PropertySet all;
    Tools::Variant value;
    value.m_varType = Tools::VT_LONG;
    value.m_val.lVal = RTree::RV_RSTAR;
    all.setProperty("TreeVariant", value);
    value.m_varType = Tools::VT_DOUBLE;
    value.m_val.dblVal = 0.999; // it refuses 1
    all.setProperty("FillFactor", value);

    // A node's header and each of its entries take 44 bytes.
    const uint32_t capacity = page_size / 44 - 1;
    const std::pair<const char *, uint32_t> counts[] = {{"Dimension", 2},
                                                        {"IndexCapacity", capacity},
                                                        {"LeafCapacity", capacity},
                                                        {"ExternalSortBufferPageSize", 10000},
                                                        {"ExternalSortBufferTotalPages", 10000}};
    value.m_varType = Tools::VT_ULONG;
    for (const auto &[name, count] : counts) {
        value.m_val.ulVal = count;
        all.setProperty(name, value);
    }
    return all;
}

struct DiskTree {
    DiskTree(std::string &base, const Points &points, uint32_t page_size, bool buffered)
        : disk(StorageManager::createNewDiskStorageManager(base, page_size))
    {
        if (buffered)
            buffer.reset(StorageManager::createNewRandomEvictionsBuffer(*disk, UINT32_MAX, false));
        PointStream stream(points);
        Tools::PropertySet chosen = settings(page_size);
        id_type header = 0;
        tree.reset(RTree::createAndBulkLoadNewRTree(RTree::BLM_STR, stream,
                                                    buffered ? *buffer : *disk, chosen, header));
    }

    std::unique_ptr<IStorageManager> disk, buffer;
    std::unique_ptr<ISpatialIndex> tree;
};

KnnPeer build(const Folder &folder, const Points &points, uint32_t page_size)
{
    std::string base = folder / std::to_string(page_size);
    auto stored = std::make_shared<DiskTree>(base, points, page_size, true);
    return {"page " + std::to_string(page_size),
            [stored](const Points &sites, unsigned k, std::vector<int64_t> &keys) {
                KeyCollector collector(keys);
                for (const hl_point &site : sites) {
                    const double place[] = {site.x, site.y};
                    stored->tree->nearestNeighborQuery(k, Point(place, 2), collector);
                }
            }};
}

// The library reads no CSV, so it gets the fastest reader that the standard library allows.
Points read_csv(const std::string &path)
{
    std::ifstream file(path);
    std::string line;
    std::getline(file, line);
    Points points;
    while (std::getline(file, line)) {
        hl_point &point = points.emplace_back();
        const char *end = line.data() + line.size();
        const char *comma = std::from_chars(line.data(), end, point.key).ptr;
        comma = std::from_chars(comma + 1, end, point.x).ptr;
        std::from_chars(comma + 1, end, point.y);
    }
    return points;
}

void sync_file(const std::string &path)
{
    const int file = open(path.c_str(), O_RDONLY);
    if (file < 0 || fsync(file) != 0 || close(file) != 0)
        throw std::runtime_error("cannot sync " + path);
}
} // namespace

KnnPeers spatialindex_trees(const Folder &folder, const Points &points)
{
    return {build(folder, points, 512), build(folder, points, 1024)};
}

uint64_t spatialindex_load(const std::string &csv, std::string base)
{
    IStatistics *given = nullptr;
    DiskTree(base, read_csv(csv), 4096, false).tree->getStatistics(&given);
    const std::unique_ptr<IStatistics> statistics(given);
    sync_file(base + ".dat");
    sync_file(base + ".idx");
    return statistics->getNumberOfData();
}
