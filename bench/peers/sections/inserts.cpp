// Inserts, one to a commit and in batches, beside SQLite's R*Tree. Both sync every commit.
#include <cstdio>

#include "bench/peers/libraries/sqlite.hpp"

namespace
{
// SQLite has no bulk load, and takes many seconds to insert a million.
constexpr size_t first_points = 200000;
constexpr int rounds = 2;

int64_t key_sum(const Database &db)
{
    hl_query query{};
    query.kind = HL_BOX;
    query.layer = db.layer("f");
    query.box = {0, 0, 1, 1};
    hl_result result;
    check(hl_run(db.reader, &query, &result));
    int64_t sum = 0;
    for (uint64_t i = 0; i < result.count; i++)
        sum += result.rows[i].key;
    return sum;
}

std::vector<Points> new_batches(size_t count, size_t size, int64_t &last_key)
{
    std::vector<Points> batches(count);
    for (Points &batch : batches) {
        batch = uniform_points(size, last_key);
        for (hl_point &point : batch)
            point.key = ++last_key;
    }
    return batches;
}

void run()
{
    Database db;
    SqliteTree sqlite(db.folder / "sqlite");
    const Points first = uniform_points(first_points, 1);
    db.load("f", first);
    sqlite.insert(first);
    int64_t last_key = first.back().key;

    std::printf(
        "into %zu uniform points, each commit synced, SQLite in WAL mode, best of %d rounds\n",
        first_points, rounds);
    std::printf("%15s %8s %16s %18s %7s\n", "points a commit", "commits", "ours us a point",
                "SQLite us a point", "ratio");
    const std::pair<size_t, size_t> shapes[] = {{1, 300}, {100, 30}, {50000, 1}};
    for (const auto &shape : shapes) {
        const size_t size = shape.first, commits = shape.second;
        const std::vector<Points> batches = new_batches(rounds * commits, size, last_key);
        auto next_ours = batches.begin(), next_theirs = batches.begin();
        auto ours = [&] {
            for (size_t i = 0; i < commits; i++)
                db.insert("f", *next_ours++);
        };
        auto theirs = [&] {
            for (size_t i = 0; i < commits; i++)
                sqlite.insert(*next_theirs++);
        };
        const std::vector<double> best = best_seconds({ours, theirs}, rounds, false);
        const double micro = 1e6 / static_cast<double>(size * commits);
        std::printf("%15zu %8zu %16.1f %18.1f %7.2f\n", size, commits, best[0] * micro,
                    best[1] * micro, best[0] / best[1]);
    }
    require(key_sum(db) == sqlite.key_sum(), "SQLite's points are not ours");
}

const Section section("inserts", run);
} // namespace
