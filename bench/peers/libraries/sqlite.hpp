// SQLite in a file, with a write-ahead log and each commit synced.
#pragma once

#include <memory>

#include "bench/peers/bench.hpp"

// A connection. Failures throw.
class Sqlite
{
  public:
    using Statement = std::unique_ptr<struct sqlite3_stmt, int (*)(struct sqlite3_stmt *)>;

    explicit Sqlite(const std::string &path);

    void execute(const std::string &sql);
    Statement prepare(const char *sql);
    int64_t integer(const Statement &query); // runs a query for one value

    // Runs an insertion of (key, x, y) for each point, in one transaction.
    void insert(const Statement &insertion, const Points &points);

  private:
    void expect(int status, int wanted) const;

    std::unique_ptr<struct sqlite3, int (*)(struct sqlite3 *)> db;
};

// Its R*Tree, with a cache that holds all. It keeps 32-bit coordinates, and so has less to write
// than we have.
class SqliteTree
{
  public:
    explicit SqliteTree(const std::string &path);

    // In one transaction.
    void insert(const Points &points);
    int64_t key_sum();

  private:
    Sqlite db;
    Sqlite::Statement insertion;
};
