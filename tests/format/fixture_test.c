/* Every release must open, check, read and change the committed database of each format. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/database.h"
#include "tests/support/expect.h"

/* The databases have the same contents, which are recorded beside the first. */
static const test_db FIXTURE = {.path = "tests/fixtures/format-1"};

static void copy_file(const test_db *copy, uint32_t version, const char *name)
{
    char path[600];
    size_t size;
    snprintf(path, sizeof path, "../format-%u/db/%s", version, name);
    char *bytes = test_db_file(&FIXTURE, path, &size);
    snprintf(path, sizeof path, "%s/%s", copy->path, name);
    FILE *stream = fopen(path, "wb");
    require(stream && fwrite(bytes, size, 1, stream) == 1 && fclose(stream) == 0, "%s", path);
    free(bytes);
}

static test_db open_copy(uint32_t version)
{
    test_db db = {0};
    snprintf(db.path, sizeof db.path, "%s", test_folder());
    copy_file(&db, version, "pages");
    copy_file(&db, version, "catalog.mdb");
    require_ok(hl_open(db.path, NULL, &db.db));
    return db;
}

static char *recorded(const char *name)
{
    size_t size;
    char *bytes = test_db_file(&FIXTURE, name, &size);
    char *text = memcpy(test_array(size + 1, 1), bytes, size);
    free(bytes);
    return text;
}

typedef struct listing {
    FILE *stream;
    size_t columns;
} listing;

static void end_line(const listing *self, const char *const *values)
{
    for (size_t i = 0; i < self->columns; i++)
        fprintf(self->stream, ",%s", values[i]);
    fputc('\n', self->stream);
}

static bool list_row(void *context, const hl_point *point, const hl_record *record)
{
    const listing *self = context;
    fprintf(self->stream, "%s,%.17g,%.17g", record->id, point->x, point->y);
    end_line(self, record->values);
    return true;
}

static void require_contents(const test_db *db)
{
    char *text, *expected = recorded("contents.csv");
    size_t size;
    listing out = {open_memstream(&text, &size), 0};
    for (size_t i = 0; i < hl_layer_count(db->reader); i++) {
        const hl_layer *layer = hl_layer_at(db->reader, i);
        const hl_layer_info info = hl_layer_describe(layer);
        out.columns = info.column_count;
        fprintf(out.stream, "# %s\nid,x,y", info.name);
        end_line(&out, info.columns);
        require_ok(hl_scan(db->reader, layer, list_row, &out));
    }
    fclose(out.stream);
    require_text(text, expected);
    free(text);
    free(expected);
}

/* The line is "kind layer users k x y: id id ...". */
static void require_answer(const test_db *db, char *line)
{
    hl_query query = {.kind = strcmp(strsep(&line, " "), "knn") == 0 ? HL_KNN : HL_RKNN};
    query.layer = test_db_layer(db, strsep(&line, " "));
    const char *users = strsep(&line, " ");
    query.users = strcmp(users, "-") != 0 ? test_db_layer(db, users) : NULL;
    query.k = strtoull(line, &line, 10);
    query.site.x = strtod(line, &line);
    query.site.y = strtod(line, &line);
    require_text(strsep(&line, " "), ":");
    if (hl_layer_describe(query.layer).index == HL_VORTREE)
        query.algorithm = query.kind == HL_KNN ? "vr" : "csd";
    hl_result result;
    require_ok(hl_run(db->reader, &query, &result));
    for (size_t i = 0; i < result.count; i++) {
        const hl_record *record;
        require(line, "there are too many rows");
        require_ok(hl_fetch(db->reader, query.users ? query.users : query.layer,
                            &result.rows[i].key, 1, &record));
        require_text(record->id, strsep(&line, " "));
    }
    require(!line, "%s is left out", line);
}

static void require_as_recorded(test_db *db)
{
    require_ok(hl_check(db->db, NULL, NULL));
    test_db_read(db, NULL);
    require_contents(db);
    char *answers = recorded("answers.txt");
    size_t count = 0;
    for (char *rest = answers; rest && *rest; count++)
        require_answer(db, strsep(&rest, "\n"));
    require(count == 9, "%zu answers", count);
    free(answers);
}

static void reads_as_recorded(uint32_t version)
{
    test_db db = open_copy(version);
    require_as_recorded(&db);
    require(hl_format_version(db.reader) == version, "its version");
    require(hl_page_size(db.db) == 1024, "%u", hl_page_size(db.db));
    hl_point point;
    require_ok(hl_lookup(db.reader, test_db_layer(&db, "shops"), "shop-7", &point));
    require(point.x == 4.75 && point.y == 71.25, "%g,%g", point.x, point.y);
    test_db_close(&db);
}

static void can_be_changed(uint32_t version)
{
    static const char *const layers[] = {"empty", "globe", "points", "shops", "wells"};
    test_db db = open_copy(version);
    hl_txn *txn;
    require_ok(hl_begin(db.db, &txn));
    for (size_t i = 0; i < COUNT_OF(layers); i++)
        require_ok(hl_insert(txn, layers[i], &(hl_row){.id = "9000", .x = 1.5, .y = 2}, false));
    require_ok(hl_commit(txn));
    require_ok(hl_check(db.db, NULL, NULL));

    test_db_read(&db, NULL);
    require_ok(hl_begin(db.db, &txn));
    for (size_t i = 0; i < COUNT_OF(layers); i++) {
        hl_point point;
        require_ok(hl_lookup(db.reader, test_db_layer(&db, layers[i]), "9000", &point));
        require(point.x == 1.5 && point.y == 2, "in %s", layers[i]);
        require_ok(hl_delete(txn, layers[i], "9000"));
    }
    require_ok(hl_commit(txn));
    require_as_recorded(&db);
    require(hl_format_version(db.reader) == version, "a change keeps the format");
    require_ok(hl_compact(db.db, NULL));
    require_as_recorded(&db);
    require(hl_format_version(db.reader) == HL_FORMAT_VERSION, "compact upgrades it");
    test_db_close(&db);
}

Test(format, version_1_reads_as_recorded)
{
    reads_as_recorded(1);
}

Test(format, version_1_can_be_changed)
{
    can_be_changed(1);
}

Test(format, version_2_reads_as_recorded)
{
    reads_as_recorded(2);
}

Test(format, version_2_can_be_changed)
{
    can_be_changed(2);
}
