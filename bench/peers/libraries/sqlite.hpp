// SQLite's R*Tree in a file: write-ahead log, each commit synced, a cache that holds all. It keeps
// 32-bit coordinates, and so has less to write than we have.
#pragma once

#include <memory>

#include "bench/peers/bench.hpp"

class SqliteTree
{
  public:
    explicit SqliteTree(const std::string &path);

    // In one transaction.
    void insert(const Points &points);
    int64_t key_sum();

  private:
    using Statement = std::unique_ptr<struct sqlite3_stmt, int (*)(struct sqlite3_stmt *)>;

    void expect(int status, int wanted) const;
    void execute(const char *sql);
    Statement prepare(const char *sql);

    std::unique_ptr<struct sqlite3, int (*)(struct sqlite3 *)> db;
    Statement insertion;
};
