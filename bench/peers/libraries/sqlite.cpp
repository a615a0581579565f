#include "bench/peers/libraries/sqlite.hpp"

#include <stdexcept>

#include <sqlite3.h>

Sqlite::Sqlite(const std::string &path) : db(nullptr, sqlite3_close)
{
    sqlite3 *opened = nullptr;
    const int status = sqlite3_open(path.c_str(), &opened);
    db.reset(opened);
    expect(status, SQLITE_OK);
    execute("PRAGMA synchronous = FULL");
}

void Sqlite::expect(int status, int wanted) const
{
    if (status != wanted)
        throw std::runtime_error(std::string("SQLite: ") + sqlite3_errmsg(db.get()));
}

void Sqlite::execute(const std::string &sql)
{
    expect(sqlite3_exec(db.get(), sql.c_str(), nullptr, nullptr, nullptr), SQLITE_OK);
}

Sqlite::Statement Sqlite::prepare(const char *sql)
{
    sqlite3_stmt *prepared = nullptr;
    expect(sqlite3_prepare_v2(db.get(), sql, -1, &prepared, nullptr), SQLITE_OK);
    return {prepared, sqlite3_finalize};
}

void Sqlite::insert(const Statement &insertion, const Points &points)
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

int64_t Sqlite::integer(const Statement &query)
{
    expect(sqlite3_step(query.get()), SQLITE_ROW);
    const int64_t value = sqlite3_column_int64(query.get(), 0);
    sqlite3_reset(query.get());
    return value;
}

SqliteTree::SqliteTree(const std::string &path) : db(path), insertion(nullptr, sqlite3_finalize)
{
    db.execute("PRAGMA journal_mode = WAL; PRAGMA cache_size = -1000000;"
               "CREATE VIRTUAL TABLE points USING rtree(id, x0, x1, y0, y1)");
    insertion = db.prepare("INSERT INTO points VALUES (?1, ?2, ?2, ?3, ?3)");
}

void SqliteTree::insert(const Points &points)
{
    db.insert(insertion, points);
}

int64_t SqliteTree::key_sum()
{
    return db.integer(db.prepare("SELECT sum(id) FROM points"));
}
