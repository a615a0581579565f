/* A reader whose database changes in other ways than by a commit that succeeds. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "storage/catalog_file.h"
#include "tests/faults/disk.h"
#include "tests/support/database.h"
#include "tests/support/expect.h"

static test_db with_one_point(uint32_t page_size, double y)
{
    test_db db = test_db_create(page_size);
    require_ok(test_db_load_rows(&db, "p", &(hl_row){.id = "1", .y = y}, 1, NULL, NULL));
    return db;
}

static hl_status move_point(hl_db *db, double y)
{
    hl_txn *txn;
    require_ok(hl_begin(db, &txn));
    require_ok(hl_insert(txn, "p", &(hl_row){.id = "1", .y = y}, true));
    return hl_commit(txn);
}

static hl_status read_point(hl_reader *reader, double *y)
{
    hl_query query = {.kind = HL_KNN, .k = 1};
    hl_result result;
    TRY(hl_layer_find(reader, "p", &query.layer));
    TRY(hl_run(reader, &query, &result));
    *y = result.rows[0].y;
    return HL_OK;
}

static void require_point_at(hl_reader *reader, double expected)
{
    double y = 0;
    require_ok(read_point(reader, &y));
    require(y == expected, "the point is at %g, not %g", y, expected);
}

static struct {
    hl_reader *warm, *cold;
    bool struck;
} witness;

/* The bytes reach the page cache, two readers refresh, and then the write fails. */
static int fail_meta_write(fault_event *event)
{
    if (event->kind != FAULT_WRITE || event->size >= sizeof(lmdb_meta) || witness.struck)
        return 0;
    witness.struck = true;
    require(pwrite(event->descriptor, event->bytes, event->size, (off_t)event->offset) > 0,
            "write");
    require_ok(hl_reader_refresh(witness.warm));
    require_ok(hl_reader_refresh(witness.cold));
    require_point_at(witness.warm, 1);
    return EIO;
}

Test(rollback, no_reader_sees_a_commit_that_is_then_undone)
{
    test_db db = with_one_point(0, 1);
    hl_db *other;
    require_ok(hl_open(db.path, NULL, &other));
    require_ok(hl_reader_open(other, NULL, &witness.warm));
    require_ok(hl_reader_open(other, NULL, &witness.cold));
    disk_watcher = fail_meta_write;
    require_error(move_point(db.db, 2), HL_IO, "catalog.mdb");
    disk_watcher = NULL;
    require(witness.struck, "no meta page was written");
    require_ok(move_point(db.db, 3));
    require_point_at(witness.cold, 1);
    require_ok(hl_reader_refresh(witness.warm));
    require_point_at(witness.warm, 3);
    require_ok(hl_check(other, NULL, NULL));
    hl_reader_close(witness.warm);
    hl_reader_close(witness.cold);
    hl_close(other);
    test_db_close(&db);
}

/* As cp does it: the files stay, and their bytes change. */
static void copy_over(const test_db *from, const test_db *to)
{
    static const char *const names[] = {"pages", "catalog.mdb"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        char path[sizeof to->path + 16];
        size_t size;
        char *bytes = test_db_file(from, names[i], &size);
        snprintf(path, sizeof path, "%s/%s", to->path, names[i]);
        FILE *out = fopen(path, "wb");
        require(out && fwrite(bytes, size, 1, out) == 1 && fclose(out) == 0, "%s", path);
        free(bytes);
    }
}

Test(rollback, readers_follow_a_database_that_was_copied_over_theirs)
{
    test_db db = with_one_point(0, 1), twin = with_one_point(0, 2), other = with_one_point(1024, 3);
    hl_reader *cold, *team[2];
    double y;
    test_db_read(&db, NULL);
    require_ok(hl_reader_open(db.db, NULL, &cold));
    require_ok(hl_reader_team(db.reader, NULL, COUNT_OF(team), team));
    require_point_at(db.reader, 1);
    require_point_at(team[0], 1);
    copy_over(&twin, &db);
    require_error(read_point(cold, &y), HL_IO, "refresh the reader");
    hl_reader *const readers[] = {db.reader, cold, team[0], team[1]};
    for (size_t i = 0; i < COUNT_OF(readers); i++) {
        require_ok(hl_reader_refresh(readers[i]));
        require_point_at(readers[i], 2);
    }
    copy_over(&other, &db);
    require_error(hl_reader_refresh(db.reader), HL_IO, "replaced while open");
    for (size_t i = 1; i < COUNT_OF(readers); i++)
        hl_reader_close(readers[i]);
    test_db_close(&db);
    test_db_close(&twin);
    test_db_close(&other);
}
