/* Temporary databases. Every function fails the test rather than return an error. */
#ifndef TESTS_SUPPORT_DATABASE_H
#define TESTS_SUPPORT_DATABASE_H

#include "tests/support/shapes.h"

typedef struct test_db {
    char path[512];
    hl_db *db;
    hl_reader *reader; /* from the last test_db_read */
} test_db;

typedef struct test_id {
    char text[24];
} test_id;

test_id test_id_of(int64_t key);

/* A folder under TMPDIR that goes when the test ends, also if it fails. */
const char *test_folder(void);

/* A file system in memory, where syncs cost nothing, if it has this much room; otherwise NULL. */
const char *test_memory_folder(unsigned mebibytes);

/* page_size 0 and NULL options are the defaults. It goes to memory if there is plenty, unless
 * TMPDIR is set or the test has called test_folder() before. */
test_db test_db_create(uint32_t page_size);
void test_db_close(test_db *db);

/* Each is one committed transaction. The second leaves the database as it was if it fails. */
void test_db_load(test_db *db, const char *layer, point_set set, const hl_load_options *options);
hl_status test_db_load_rows(test_db *db, const char *layer, const hl_row *rows, size_t count,
                            const hl_load_options *options, hl_load_report *report);

/* Replaces db->reader with a new reader of the last commit. */
void test_db_read(test_db *db, const hl_pool_options *pool);
const hl_layer *test_db_layer(const test_db *db, const char *name);

/* Lookup of every id, and a scan, give exactly these points. */
void test_db_require_points(const test_db *db, const char *layer, point_set set);

/* The bytes of one of the database's files, to be freed. */
char *test_db_file(const test_db *db, const char *name, size_t *size);

#endif
