/* Ids and columns come back as they were given. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/database.h"
#include "tests/support/expect.h"

typedef struct btree {
    const hl_row *rows;
    size_t count, columns, seen;
} btree;

static void require_record(const btree *loaded, size_t row, const hl_record *record)
{
    const hl_row *given = &loaded->rows[row];
    require_text(record->id, given->id);
    for (size_t i = 0; i < loaded->columns; i++)
        require_text(record->values[i], given->values ? given->values[i] : "");
}

static bool take_next(void *context, const hl_point *point, const hl_record *record)
{
    btree *loaded = context;
    require(loaded->seen < loaded->count, "the scan gives too many rows");
    require(point->x == loaded->rows[loaded->seen].x, "row %zu", loaded->seen);
    require_record(loaded, loaded->seen++, record);
    return true;
}

/* Layer "p" holds exactly these rows, which are in id order: by lookup, fetch and scan. */
static void require_rows(test_db *db, const hl_row *rows, size_t count, bool text_ids)
{
    test_db_read(db, &(hl_pool_options){.pages = 2});
    const hl_layer *layer = test_db_layer(db, "p");
    hl_layer_info info = hl_layer_describe(layer);
    require(info.text_ids == text_ids, "with the id %.40s", rows[count - 1].id);
    btree loaded = {rows, count, info.column_count, 0};

    /* Backwards, and the last row twice. */
    int64_t *keys = test_array(count + 1, sizeof *keys);
    for (size_t i = 0; i < count; i++) {
        hl_point point;
        require_ok(hl_lookup(db->reader, layer, rows[i].id, &point));
        require(point.x == rows[i].x && point.y == rows[i].y, "row %zu", i);
        keys[count - 1 - i] = point.key;
    }
    keys[count] = keys[0];
    const hl_record *records;
    require_ok(hl_fetch(db->reader, layer, keys, count + 1, &records));
    for (size_t i = 0; i <= count; i++)
        require_record(&loaded, count - 1 - i % count, &records[i]);
    free(keys);

    require_ok(hl_scan(db->reader, layer, take_next, &loaded));
    require(loaded.seen == count, "the scan gave %zu of %zu rows", loaded.seen, count);
}

static void round_trip(const hl_row *rows, size_t count, const hl_load_options *options, bool text)
{
    test_db db = test_db_create(HL_MIN_PAGE_SIZE);
    require_ok(test_db_load_rows(&db, "p", rows, count, options, NULL));
    require_rows(&db, rows, count, text);
    test_db_close(&db);
}

static char *noise(size_t length, test_random *random)
{
    char *text = test_array(length + 1, 1);
    for (size_t i = 0; i < length; i++)
        text[i] = (char)(1 + draw_below(random, 255));
    return text;
}

Test(records, integer_ids_span_64_bits)
{
    const hl_row rows[] = {{.id = "-9223372036854775808", .x = 1},
                           {.id = "-7", .x = 2},
                           {.id = "0", .x = 3},
                           {.id = "9223372036854775807", .x = 4}};
    round_trip(rows, COUNT_OF(rows), NULL, false);
}

Test(records, integer_ids_with_holes_near_and_far_apart)
{
    enum { ROWS = 500 };
    static test_id ids[ROWS];
    static hl_row rows[ROWS];
    const int64_t starts[] = {INT64_MIN, -300, INT64_MAX - INT64_C(30) * ROWS};
    for (size_t start = 0; start < COUNT_OF(starts); start++) {
        for (int64_t step = 3; step <= 30; step *= 10) {
            for (int64_t i = 0; i < ROWS; i++) {
                ids[i] = test_id_of(starts[start] + (i + 1) * step - i % 3);
                rows[i] = (hl_row){.id = ids[i].text, .x = (double)(i * 7 % ROWS)};
            }
            round_trip(rows, ROWS, NULL, false);
        }
    }
}

Test(records, one_id_that_is_not_plain_makes_all_text)
{
    static const char *const ids[] = {"007", "+7",  "-0",     "7.0", "9223372036854775808",
                                      " 7",  "1e3", "Zürich", "-"};
    for (size_t i = 0; i < COUNT_OF(ids); i++) {
        const hl_row rows[] = {{.id = "7", .x = 1}, {.id = "3", .x = 2}, {.id = ids[i], .x = 3}};
        round_trip(rows, COUNT_OF(rows), NULL, true);
    }
}

Test(records, rows_larger_than_a_page)
{
    test_random random = {1};
    char *id = noise(HL_MAX_ID_BYTES, &random), *value = noise(300000, &random);
    const hl_row rows[] = {{.id = "a", .x = 1, .values = (const char *[]){"", "x,\"y\"\n"}},
                           {.id = id, .x = 2, .values = (const char *[]){value, id}},
                           {.id = "b", .x = 3},
                           {.id = "c", .x = 4, .values = (const char *[]){"z", value}}};
    hl_load_options options = {.columns = (const char *[]){"name", "note"}, .column_count = 2};
    round_trip(rows, COUNT_OF(rows), &options, true);
    free(id);
    free(value);
}

static void many_rows(bool text_ids, uint64_t memory)
{
    enum { COUNT = 25000, NOISE = 60 };
    struct {
        char id[32];
        const char *values[2];
    } *texts = test_array(COUNT, sizeof *texts);
    hl_row *rows = test_array(COUNT, sizeof *rows), *given = test_array(COUNT, sizeof *given);
    test_random random = {2};
    char *pool = noise(NOISE, &random);
    for (size_t i = 0; i < COUNT; i++) {
        snprintf(texts[i].id, sizeof texts[i].id, text_ids ? "store-%zu" : "%zu",
                 text_ids ? i * 7919 % COUNT : i * 1000003);
        texts[i].values[0] = pool + draw_below(&random, NOISE + 1);
        texts[i].values[1] = texts[i].id;
        hl_point location = shape_point(SHAPE_UNIFORM, &random);
        rows[i] = (hl_row){texts[i].id, location.x, location.y, texts[i].values, 0};
        /* Integer ids are given out of order. For text, the order given is the id order. */
        given[text_ids ? i : i * 7919 % COUNT] = rows[i];
    }
    test_db db = test_db_create(HL_MIN_PAGE_SIZE);
    hl_load_options options = {
        .columns = (const char *[]){"a", "b"}, .column_count = 2, .memory = memory};
    require_ok(test_db_load_rows(&db, "p", given, COUNT, &options, NULL));
    require_rows(&db, rows, COUNT, text_ids);
    require_text(hl_layer_describe(test_db_layer(&db, "p")).columns[1], "b");
    test_db_close(&db);
    free(pool);
    free(given);
    free(rows);
    free(texts);
}

Test(records, many_rows_with_columns)
{
    many_rows(false, 0);
    many_rows(true, 0);
}

Test(records, many_rows_with_columns_in_little_memory)
{
    many_rows(false, 1 << 20);
    many_rows(true, 1 << 20);
}

Test(records, rows_without_ids_are_numbered_from_one)
{
    test_db db = test_db_create(0);
    require_ok(test_db_load_rows(&db, "p", (hl_row[]){{.x = 9}, {.x = 8}}, 2, NULL, NULL));
    require_rows(&db, (hl_row[]){{.id = "1", .x = 9}, {.id = "2", .x = 8}}, 2, false);
    test_db_close(&db);
}

Test(records, text_ids_tie_in_load_order)
{
    test_db db = test_db_create(0);
    const hl_row rows[] = {{.id = "pear", .x = 1}, {.id = "apple", .x = -1}, {.id = "fig"}};
    require_ok(test_db_load_rows(&db, "p", rows, COUNT_OF(rows), NULL, NULL));
    test_db_read(&db, NULL);
    hl_query query = {.kind = HL_KNN,
                      .layer = test_db_layer(&db, "p"),
                      .site = {.kind = HL_SITE_ID, .id = "fig"},
                      .k = 1};
    hl_result result;
    const hl_record *records;
    require_ok(hl_run(db.reader, &query, &result));
    cr_assert_eq(result.count, 1);
    require_ok(hl_fetch(db.reader, query.layer, &result.rows[0].key, 1, &records));
    require_text(records[0].id, "pear");
    test_db_close(&db);
}

/* The ids a < b come as a, b, b, a: the earliest repeat is not that of the first id. */
static void check_repeats(const char *a, const char *b, bool text_ids)
{
    const char *const notes[] = {"w", "x", "y", "z"};
    const hl_row rows[] = {{a, 1, 0, &notes[0], 10},
                           {b, 2, 0, &notes[1], 20},
                           {b, 3, 0, &notes[2], 30},
                           {a, 4, 0, &notes[3], 40}};
    hl_load_options options = {.columns = (const char *[]){"note"}, .column_count = 1};
    hl_load_report report = {0};
    test_db db = test_db_create(0);
    require_error(test_db_load_rows(&db, "p", rows, 4, &options, NULL), HL_EXISTS, b);
    require(strncmp(hl_last_error(), "line 30: ", 9) == 0, "%s", hl_last_error());

    options.on_repeat = HL_REPEAT_SKIP;
    require_ok(test_db_load_rows(&db, "p", rows, 4, &options, &report));
    cr_assert(report.points == 2 && report.repeats == 2 && report.first_repeat_line == 30);
    require_rows(&db, rows, 2, text_ids);

    options.on_repeat = HL_REPEAT_RENUMBER;
    options.id_column = "code";
    options.replace = true;
    require_ok(test_db_load_rows(&db, "p", rows, 4, &options, &report));
    cr_assert(report.points == 4 && report.repeats == 2 && report.first_repeat_line == 30);
    const hl_row numbered[] = {{"1", 1, 0, (const char *[]){a, "w"}, 0},
                               {"2", 2, 0, (const char *[]){b, "x"}, 0},
                               {"3", 3, 0, (const char *[]){b, "y"}, 0},
                               {"4", 4, 0, (const char *[]){a, "z"}, 0}};
    require_rows(&db, numbered, 4, false);
    hl_layer_info info = hl_layer_describe(test_db_layer(&db, "p"));
    cr_assert_eq(info.column_count, 2);
    require_text(info.columns[0], "code");

    /* With no repeat, there is nothing to renumber. */
    require_ok(test_db_load_rows(&db, "p", rows, 2, &options, NULL));
    require_rows(&db, rows, 2, text_ids);
    test_db_close(&db);
}

Test(records, repeated_integer_ids)
{
    check_repeats("55", "77", false);
}

Test(records, repeated_text_ids)
{
    check_repeats("ash", "birch", true);
}
