#include "tests/concurrency/versioned.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { POINTS = 400, GROUPS = 4, ECHOES = 100 };

void insist_failed(const char *file, int line, const char *condition)
{
    fprintf(stderr, "%s:%d: %s (last error: %s)\n", file, line, condition, hl_last_error());
    abort();
}

/* The last version that wrote the point. Point 0 is written by all. */
static int written_at(int64_t key, int version)
{
    while (version > 0 && key != 0 && version % GROUPS != key % GROUPS)
        version--;
    return version;
}

static void load_echo(hl_txn *txn, int version)
{
    hl_loader *loader;
    insist_ok(hl_load_begin(txn, "echo", &(hl_load_options){.replace = true, .memory = 1 << 20},
                            &loader));
    for (int i = 0; i < ECHOES; i++)
        insist_ok(hl_load_row(loader, &(hl_row){.x = i, .y = version}));
    insist_ok(hl_load_finish(loader, NULL));
}

void versioned_write(hl_txn *txn, int version)
{
    const test_id stamp = test_id_of(version);
    for (int key = 0; key < POINTS; key++) {
        const test_id id = test_id_of(key);
        const hl_row row = {id.text, key, version, .values = (const char *[]){stamp.text}};
        if (written_at(key, version) == version)
            insist_ok(hl_insert(txn, "ledger", &row, true));
    }
    load_echo(txn, version);
}

void versioned_commit(hl_db *db, int version)
{
    hl_txn *txn;
    insist_ok(hl_begin(db, &txn));
    versioned_write(txn, version);
    insist_ok(hl_commit(txn));
}

test_db versioned_create(void)
{
    test_db db = test_db_create(1024);
    const hl_load_options options = {.columns = (const char *[]){"stamp"}, .column_count = 1};
    require_ok(test_db_load_rows(&db, "ledger", NULL, 0, &options, NULL));
    versioned_commit(db.db, 0);
    return db;
}

static hl_result everything(hl_reader *reader, const hl_layer *layer)
{
    const hl_query query = {.kind = HL_BOX, .layer = layer, .box = {-1, -1, 1e9, 1e9}};
    hl_result result;
    insist_ok(hl_run(reader, &query, &result));
    return result;
}

static void verify_point(hl_reader *reader, const hl_layer *layer, int64_t key, int version)
{
    hl_point point;
    const hl_record *record;
    insist_ok(hl_lookup(reader, layer, test_id_of(key).text, &point));
    insist(point.x == (double)key && point.y == written_at(key, version));
    insist_ok(hl_fetch(reader, layer, &key, 1, &record));
    insist(strcmp(record->values[0], test_id_of(written_at(key, version)).text) == 0);
}

int versioned_read(hl_reader *reader)
{
    const hl_layer *versioned, *echo;
    hl_point marker;
    insist_ok(hl_layer_find(reader, "ledger", &versioned));
    insist_ok(hl_layer_find(reader, "echo", &echo));
    insist_ok(hl_lookup(reader, versioned, "0", &marker));
    const int version = (int)marker.y;

    hl_result found = everything(reader, versioned);
    bool seen[POINTS] = {0};
    insist(found.count == POINTS);
    for (const hl_match *row = found.rows; row < found.rows + POINTS; row++) {
        insist(row->key >= 0 && row->key < POINTS && !seen[row->key]);
        insist(row->x == (double)row->key && row->y == written_at(row->key, version));
        seen[row->key] = true;
    }
    for (int64_t key = 0; key < POINTS; key += 7)
        verify_point(reader, versioned, key, version);
    found = everything(reader, echo);
    insist(found.count == ECHOES);
    for (size_t i = 0; i < ECHOES; i++)
        insist(found.rows[i].y == version);
    return version;
}

int versioned_read_last(hl_db *db)
{
    hl_reader *reader;
    insist_ok(hl_reader_open(db, &(hl_pool_options){.pages = 8}, &reader));
    const int version = versioned_read(reader);
    hl_reader_close(reader);
    return version;
}

size_t versioned_file_size(const test_db *db)
{
    size_t size;
    free(test_db_file(db, "pages", &size));
    return size;
}
