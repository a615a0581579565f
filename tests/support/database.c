#include "tests/support/database.h"

#include <ftw.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "tests/support/expect.h"

static char folder[400];

test_id test_id_of(int64_t key)
{
    test_id id;
    snprintf(id.text, sizeof id.text, "%" PRId64, key);
    return id;
}

static int remove_entry(const char *path, const struct stat *info, int kind, struct FTW *walk)
{
    (void)info, (void)kind, (void)walk;
    return remove(path);
}

static void remove_folder(void)
{
    nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

const char *test_memory_folder(unsigned mebibytes)
{
    static const char path[] = "/dev/shm";
    struct statvfs space;
    const bool fits = access(path, W_OK) == 0 && statvfs(path, &space) == 0 &&
                      ((uint64_t)space.f_bavail * space.f_frsize >> 20) >= mebibytes;
    return fits ? path : NULL;
}

static const char *folder_under(const char *preferred)
{
    if (!*folder) {
        const char *parent = getenv("TMPDIR");
        if (!parent)
            parent = preferred;
        snprintf(folder, sizeof folder, "%s/hinterland-test-XXXXXX", parent ? parent : "/tmp");
        require(mkdtemp(folder), "cannot make %s", folder);
        atexit(remove_folder);
    }
    return folder;
}

const char *test_folder(void)
{
    return folder_under(NULL);
}

test_db test_db_create(uint32_t page_size)
{
    static unsigned made;
    test_db db = {0};
    snprintf(db.path, sizeof db.path, "%s/db%u", folder_under(test_memory_folder(2048)), ++made);
    require_ok(
        hl_open(db.path, &(hl_open_options){.create = true, .page_size = page_size}, &db.db));
    return db;
}

void test_db_close(test_db *db)
{
    if (db->reader)
        hl_reader_close(db->reader);
    hl_close(db->db);
    db->reader = NULL;
    db->db = NULL;
}

static hl_status load_in(hl_txn *txn, const char *layer, const hl_row *rows, size_t count,
                         const hl_load_options *options, hl_load_report *report)
{
    hl_loader *loader;
    hl_status status = hl_load_begin(txn, layer, options, &loader);
    if (status != HL_OK)
        return status;
    for (size_t i = 0; i < count && status == HL_OK; i++)
        status = hl_load_row(loader, &rows[i]);
    if (status == HL_OK)
        return hl_load_finish(loader, report);
    hl_load_cancel(loader);
    return status;
}

hl_status test_db_load_rows(test_db *db, const char *layer, const hl_row *rows, size_t count,
                            const hl_load_options *options, hl_load_report *report)
{
    hl_txn *txn;
    require_ok(hl_begin(db->db, &txn));
    hl_status status = load_in(txn, layer, rows, count, options, report);
    if (status == HL_OK)
        return hl_commit(txn);
    hl_abort(txn);
    return status;
}

void test_db_load(test_db *db, const char *layer, point_set set, const hl_load_options *options)
{
    hl_row *rows = test_array(set.count, sizeof *rows);
    test_id *ids = test_array(set.count, sizeof *ids);
    for (size_t i = 0; i < set.count; i++) {
        ids[i] = test_id_of(set.points[i].key);
        rows[i] = (hl_row){.id = ids[i].text, .x = set.points[i].x, .y = set.points[i].y};
    }
    hl_load_report report = {0};
    require_ok(test_db_load_rows(db, layer, rows, set.count, options, &report));
    require(report.points == set.count, "%" PRIu64 " of %zu points", report.points, set.count);
    free(ids);
    free(rows);
}

void test_db_read(test_db *db, const hl_pool_options *pool)
{
    if (db->reader)
        hl_reader_close(db->reader);
    require_ok(hl_reader_open(db->db, pool, &db->reader));
}

const hl_layer *test_db_layer(const test_db *db, const char *name)
{
    const hl_layer *layer;
    require_ok(hl_layer_find(db->reader, name, &layer));
    return layer;
}

static int key_order(const void *first, const void *second)
{
    const hl_point *a = first, *b = second;
    return (a->key > b->key) - (a->key < b->key);
}

static void require_point(hl_point actual, hl_point expected)
{
    require(actual.key == expected.key && actual.x == expected.x && actual.y == expected.y,
            "%" PRId64 " at %a,%a, not %" PRId64 " at %a,%a", actual.key, actual.x, actual.y,
            expected.key, expected.x, expected.y);
}

static bool take_next(void *context, const hl_point *point, const hl_record *record)
{
    point_set *rest = context;
    require(rest->count > 0, "the scan gives too many points");
    require_point(*point, *rest->points);
    require_text(record->id, test_id_of(point->key).text);
    rest->points++;
    rest->count--;
    return true;
}

void test_db_require_points(const test_db *db, const char *layer, point_set set)
{
    const hl_layer *found = test_db_layer(db, layer);
    require(hl_layer_describe(found).points == set.count, "layer %s", layer);
    hl_point *sorted = test_array(set.count, sizeof *sorted);
    for (size_t i = 0; i < set.count; i++) {
        require_ok(hl_lookup(db->reader, found, test_id_of(set.points[i].key).text, &sorted[i]));
        require_point(sorted[i], set.points[i]);
    }
    qsort(sorted, set.count, sizeof *sorted, key_order);
    point_set rest = {sorted, set.count};
    require_ok(hl_scan(db->reader, found, take_next, &rest));
    require(rest.count == 0, "the scan left out %zu points", rest.count);
    free(sorted);
}

char *test_db_file(const test_db *db, const char *name, size_t *size)
{
    char path[sizeof db->path + 64];
    snprintf(path, sizeof path, "%s/%s", db->path, name);
    FILE *file = fopen(path, "rb");
    struct stat info;
    require(file && fstat(fileno(file), &info) == 0, "cannot open %s", path);
    *size = (size_t)info.st_size;
    char *bytes = test_array(*size, 1);
    require(fread(bytes, 1, *size, file) == *size, "cannot read %s", path);
    fclose(file);
    return bytes;
}
