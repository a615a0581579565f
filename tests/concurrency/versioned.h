/* A database whose whole content follows from a version number that it holds, so that a reader can
 * tell a committed state from any mixture. Each version moves a quarter of one layer's points, and
 * loads a second layer anew. */
#ifndef TESTS_CONCURRENCY_VERSIONED_H
#define TESTS_CONCURRENCY_VERSIONED_H

#include "tests/support/database.h"
#include "tests/support/expect.h"

/* Criterion's assertions work only on a test's own thread. These abort, and work anywhere. */
#define insist(condition) ((condition) ? (void)0 : insist_failed(__FILE__, __LINE__, #condition))
#define insist_ok(call) insist((call) == HL_OK)
__attribute__((noreturn)) void insist_failed(const char *file, int line, const char *condition);

/* At version 0. */
test_db versioned_create(void);

/* Makes the transaction's changes from the version before to this one. */
void versioned_write(hl_txn *txn, int version);
void versioned_commit(hl_db *db, int version);

/* The version that the reader sees, after verifying all of it. */
int versioned_read(hl_reader *reader);

/* The same for a new reader. */
int versioned_read_last(hl_db *db);

size_t versioned_file_size(const test_db *db);

#endif
