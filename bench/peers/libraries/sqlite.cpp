#include "bench/peers/libraries/sqlite.hpp"

#include <stdexcept>

#include <sqlite3.h>

SqliteTree::SqliteTree(const std::string &path)
    : db(nullptr, sqlite3_close), insertion(nullptr, sqlite3_finalize)
{
    sqlite3 *opened = nullptr;
    const int status = sqlite3_open(path.c_str(), &opened);
    db.reset(opened);
    expect(status, SQLITE_OK);
    execute("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA cache_size = -1000000;"
            "CREATE VIRTUAL TABLE points USING rtree(id, x0, x1, y0, y1)");
    insertion = prepare("INSERT INTO points VALUES (?1, ?2, ?2, ?3, ?3)");
}

void SqliteTree::expect(int status, int wanted) const
{
    if (status != wanted)
        throw std::runtime_error(std::string("SQLite: ") + sqlite3_errmsg(db.get()));
}

void SqliteTree::execute(const char *sql)
{
    expect(sqlite3_exec(db.get(), sql, nullptr, nullptr, nullptr), SQLITE_OK);
}

SqliteTree::Statement SqliteTree::prepare(const char *sql)
{
    sqlite3_stmt *prepared = nullptr;
    expect(sqlite3_prepare_v2(db.get(), sql, -1, &prepared, nullptr), SQLITE_OK);
    return {prepared, sqlite3_finalize};
}

void SqliteTree::insert(const Points &points)
{
    execute("BEGIN");
    for (const hl_point &point : points) {
        sqlite3_bind_int64(insertion.get(), 1, point.key);
        sqlite3_bind_double(insertion.get(), 2, point.x);
        sqlite3_bind_double(insertion.get(), 3, point.y);
        expect(sqlite3_step(insertion.get()), SQLITE_DONE);
        sqlite3_reset(insertion.get());
    }
    execute("COMMIT");
}

int64_t SqliteTree::key_sum()
{
    const Statement sum = prepare("SELECT sum(id) FROM points");
    expect(sqlite3_step(sum.get()), SQLITE_ROW);
    return sqlite3_column_int64(sum.get(), 0);
}
