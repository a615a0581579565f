/* A refresh reads what has changed, whatever the size of the database. */
#include <stdio.h>
#include <stdlib.h>

#include "database/reader.h"
#include "tests/support/database.h"
#include "tests/support/expect.h"

/* The bytes that this process has read from files so far. */
static uint64_t bytes_read(void)
{
    char line[64];
    FILE *counters = fopen("/proc/self/io", "r");
    if (!counters)
        cr_skip_test("this system does not count a process's reads");
    require(fgets(line, sizeof line, counters) && fclose(counters) == 0, "no counters");
    return strtoull(line + sizeof "rchar:", NULL, 10);
}

static void move_point(hl_db *db, int64_t key, double x)
{
    hl_txn *txn;
    require_ok(hl_begin(db, &txn));
    require_ok(hl_insert(txn, "p", &(hl_row){.id = test_id_of(key).text, .x = x, .y = 0.5}, true));
    require_ok(hl_commit(txn));
}

Test(refresh, reads_only_the_chunks_of_the_map_that_changed)
{
    test_random random = {1};
    const point_set set = shape_facilities(SHAPE_UNIFORM, 400000, &random);
    test_db db = test_db_create(1024);
    hl_db *writer;
    hl_point point;
    test_db_load(&db, "large", set, NULL);
    test_db_load(&db, "p", (point_set){set.points, 8}, NULL);
    test_db_read(&db, NULL);
    require_ok(hl_open(db.path, NULL, &writer));
    const size_t map_bytes = db.reader->pages.state->map.count * sizeof(page_mapping);
    for (int round = 0; round < 8; round++) {
        const int64_t key = set.points[round].key;
        require_ok(hl_lookup(db.reader, test_db_layer(&db, "p"), test_id_of(key).text, &point));
        /* Several commits, so that LMDB uses the same pages again. */
        for (int commit = 0; commit <= round; commit++)
            move_point(writer, key, commit + 2);
        const uint64_t before = bytes_read();
        require_ok(hl_reader_refresh(db.reader));
        const uint64_t read = bytes_read() - before;
        require(read < map_bytes / 3, "%d bytes read, of a map of %zu", (int)read, map_bytes);
        require_ok(hl_lookup(db.reader, test_db_layer(&db, "p"), test_id_of(key).text, &point));
        require(point.x == round + 2, "the point is at %g", point.x);
    }
    hl_close(writer);
    test_db_close(&db);
    free(set.points);
}
