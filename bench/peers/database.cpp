#include <memory>
#include <stdexcept>

#include "bench/peers/bench.hpp"

void check(hl_status status)
{
    if (status != HL_OK)
        throw std::runtime_error(hl_last_error());
}

Database::Database()
{
    hl_pool_options pool{};
    pool.pages = UINT32_MAX;
    check(scratch_open(path.c_str(), &pool, &db, &reader));
}

Database::~Database()
{
    scratch_close(path.c_str(), db, reader);
}

void Database::load(const char *name, const Points &points, hl_index index, hl_metric metric)
{
    hl_load_options options{};
    options.index = index;
    options.metric = metric;
    check(scratch_load(db, reader, name, &options, points.data(), points.size()));
}

void insert_points(hl_db *db, const char *layer, const Points &points)
{
    hl_txn *begun = nullptr;
    check(hl_begin(db, &begun));
    std::unique_ptr<hl_txn, void (*)(hl_txn *)> txn(begun, hl_abort);
    for (const hl_point &point : points) {
        std::string id = std::to_string(point.key);
        hl_row row{id.c_str(), point.x, point.y, nullptr, 0};
        check(hl_insert(txn.get(), layer, &row, false));
    }
    check(hl_commit(txn.release()));
}

void Database::insert(const char *name, const Points &points)
{
    insert_points(db, name, points);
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
