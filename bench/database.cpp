#include <memory>
#include <stdexcept>

#include "bench/bench.hpp"

void check(hl_status status)
{
    if (status != HL_OK)
        throw std::runtime_error(hl_last_error());
}

Database::Database()
{
    hl_open_options options{};
    options.create = true;
    check(hl_open(path.c_str(), &options, &db));
    hl_pool_options pool{};
    pool.pages = UINT32_MAX;
    check(hl_reader_open(db, &pool, &reader));
}

Database::~Database()
{
    hl_reader_close(reader);
    hl_close(db);
}

static std::unique_ptr<hl_txn, void (*)(hl_txn *)> begin(hl_db *db)
{
    hl_txn *begun = nullptr;
    check(hl_begin(db, &begun));
    return {begun, hl_abort};
}

void Database::load(const char *name, const Points &points, hl_index index, hl_metric metric)
{
    hl_load_options options{};
    options.index = index;
    options.metric = metric;
    auto txn = begin(db);
    hl_loader *started = nullptr;
    check(hl_load_begin(txn.get(), name, &options, &started));
    std::unique_ptr<hl_loader, void (*)(hl_loader *)> loader(started, hl_load_cancel);
    for (const hl_point &point : points) {
        std::string id = std::to_string(point.key);
        hl_row row{id.c_str(), point.x, point.y, nullptr, 0};
        check(hl_load_row(loader.get(), &row));
    }
    check(hl_load_finish(loader.release(), nullptr));
    check(hl_commit(txn.release()));
    check(hl_reader_refresh(reader));
}

void Database::insert(const char *name, const Points &points)
{
    auto txn = begin(db);
    for (const hl_point &point : points) {
        std::string id = std::to_string(point.key);
        hl_row row{id.c_str(), point.x, point.y, nullptr, 0};
        check(hl_insert(txn.get(), name, &row, false));
    }
    check(hl_commit(txn.release()));
    check(hl_reader_refresh(reader));
}

const hl_layer *Database::layer(const char *name) const
{
    const hl_layer *found = nullptr;
    check(hl_layer_find(reader, name, &found));
    return found;
}

uint64_t Database::run(hl_query query, int64_t key) const
{
    query.site.kind = HL_SITE_KEY;
    query.site.key = key;
    hl_result result;
    check(hl_run(reader, &query, &result));
    return result.count;
}

hl_counters Database::run_all(const hl_query &query, const Points &sites, bool cold) const
{
    hl_stats stats{};
    hl_stats_reset(reader);
    for (const hl_point &site : sites) {
        if (cold)
            hl_reader_empty_pool(reader);
        run(query, site.key);
    }
    hl_stats_add(reader, &stats);
    return stats.total;
}

hl_query with_algorithm(hl_query query, const char *algorithm)
{
    query.algorithm = algorithm;
    return query;
}

hl_query rann_count_query(const Database &db, double factor)
{
    hl_query query = rknn_count_query(db, 0);
    query.kind = HL_RANN;
    query.factor = factor;
    return query;
}

hl_query knn_query(const Database &db, uint64_t k)
{
    hl_query query{};
    query.kind = HL_KNN;
    query.layer = db.layer("f");
    query.k = k;
    return query;
}

hl_query rknn_count_query(const Database &db, uint64_t k)
{
    hl_query query = knn_query(db, k);
    query.kind = HL_RKNN;
    query.users = db.layer("u");
    query.count_only = true;
    return query;
}
