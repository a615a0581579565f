/* Format 2's records: what a fetch reads, and layers that strain the order along the curve. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "database/db.h"
#include "database/records/record_sorter.h"
#include "tests/support/database.h"
#include "tests/support/expect.h"
#include "tests/support/model.h"

typedef struct cell {
    char text[48];
} cell;

/* Column -1 is the id. Every third column has few distinct values, and every ninth just one. */
static cell cell_of(size_t row, long column)
{
    cell made;
    if (column < 0)
        snprintf(made.text, sizeof made.text, "%016zx-0123456789abcdef", row * 2654435761U);
    else
        snprintf(made.text, sizeof made.text, "%zu/%ld",
                 column % 9 == 8   ? 0
                 : column % 3 == 2 ? row % 5
                                   : row,
                 column);
    return made;
}

typedef struct layer_plan {
    size_t rows, columns;
    hl_point (*place)(size_t row);
} layer_plan;

static hl_point scattered(size_t row)
{
    test_random random = {row};
    return shape_point(SHAPE_UNIFORM, &random);
}

static hl_point piled(size_t row)
{
    return (hl_point){.x = row % 50 == 0 ? (double)row : -3, .y = 4};
}

static hl_point far_from_the_origin(size_t row)
{
    const hl_point near = scattered(row);
    return (hl_point){.x = 1e12 + near.x, .y = -1e9 + near.y};
}

/* Loads the first rows as layer "p", or inserts later ones. */
static void add_rows(test_db *db, layer_plan plan, size_t first, size_t end)
{
    cell *cells = test_array(plan.columns + 1, sizeof *cells);
    const char **values = test_array(plan.columns + 1, sizeof *values);
    for (size_t i = 0; i < plan.columns; i++) {
        cells[i] = cell_of(0, (long)i);
        values[i] = cells[i].text;
    }
    const hl_load_options options = {
        .columns = values, .column_count = plan.columns, .memory = 1 << 20};
    hl_txn *txn;
    hl_loader *loader = NULL;
    require_ok(hl_begin(db->db, &txn));
    if (first == 0)
        require_ok(hl_load_begin(txn, "p", &options, &loader));
    for (size_t row = first; row < end; row++) {
        const cell id = cell_of(row, -1);
        for (size_t i = 0; i < plan.columns; i++)
            cells[i] = cell_of(row, (long)i);
        const hl_row given = {id.text, plan.place(row).x, plan.place(row).y, values, 0};
        require_ok(loader ? hl_load_row(loader, &given) : hl_insert(txn, "p", &given, false));
    }
    if (loader)
        require_ok(hl_load_finish(loader, NULL));
    require_ok(hl_commit(txn));
    free(values);
    free(cells);
}

static test_db load_plan(layer_plan plan, uint32_t page_size)
{
    test_db db = test_db_create(page_size);
    add_rows(&db, plan, 0, plan.rows);
    test_db_read(&db, NULL);
    return db;
}

static uint64_t reads_for(const test_db *db, hl_role role)
{
    hl_stats stats = {0};
    hl_stats_add(db->reader, &stats);
    return stats.total.reads_by_role[role];
}

/* Fetches the k points nearest to the first with an empty pool. Returns the record pages read. */
static uint64_t cold_fetch(test_db *db, layer_plan plan, size_t k, const size_t *columns,
                           size_t count)
{
    test_db_read(db, NULL);
    const hl_query query = {.kind = HL_KNN,
                            .layer = test_db_layer(db, "p"),
                            .k = k,
                            .site = {.x = plan.place(1).x, .y = plan.place(1).y}};
    hl_result result;
    require_ok(hl_run(db->reader, &query, &result));
    cr_assert_eq(result.count, k);
    hl_point *points = test_array(k, sizeof *points);
    for (size_t i = 0; i < k; i++)
        points[i] = (hl_point){result.rows[i].key, result.rows[i].x, result.rows[i].y};
    const hl_record *records;
    const uint64_t id_pages = reads_for(db, HL_ROLE_IDS);
    require_ok(hl_fetch_points(db->reader, query.layer, points, k, columns, count, &records));
    for (size_t i = 0; i < k; i++) {
        const size_t row = (size_t)points[i].key - 1;
        require_text(records[i].id, cell_of(row, -1).text);
        for (size_t j = 0; j < count; j++)
            require_text(records[i].values[j], cell_of(row, (long)columns[j]).text);
    }
    free(points);
    cr_assert_eq(reads_for(db, HL_ROLE_IDS), id_pages);
    return reads_for(db, HL_ROLE_ATTRIBUTES);
}

Test(blocks, record_pages_follow_the_leaves_of_an_answer)
{
    const layer_plan plans[] = {
        {20000, 0, scattered}, {20000, 20, scattered}, {20000, 0, far_from_the_origin}};
    for (size_t i = 0; i < COUNT_OF(plans); i++) {
        test_db db = load_plan(plans[i], 0);
        const uint64_t ids = cold_fetch(&db, plans[i], 1000, NULL, 0);
        const uint64_t leaves = reads_for(&db, HL_ROLE_FACILITIES);
        require(ids <= 3 * leaves, "plan %zu: %d pages for %d leaves", i, (int)ids, (int)leaves);
        if (plans[i].columns > 0) {
            const uint64_t more = cold_fetch(&db, plans[i], 1000, (size_t[]){17, 3}, 2);
            require(more > ids && more <= 6 * leaves, "%d pages for %d leaves", (int)more,
                    (int)leaves);
        }
        test_db_close(&db);
    }
}

static bool take_id(void *rows, const hl_point *point, const hl_record *record)
{
    const size_t row = (*(size_t *)rows)++;
    require(point->x == scattered(row).x, "row %zu", row);
    require_text(record->id, cell_of(row, -1).text);
    return true;
}

Test(blocks, a_scan_of_ids_leaves_the_columns_unread)
{
    const layer_plan plan = {3000, 40, scattered};
    test_db db = load_plan(plan, 0);
    uint64_t reads[2];
    for (size_t whole = 0; whole < 2; whole++) {
        size_t rows = 0;
        test_db_read(&db, &(hl_pool_options){.pages = 2});
        require_ok(
            (whole ? hl_scan : hl_scan_ids)(db.reader, test_db_layer(&db, "p"), take_id, &rows));
        cr_assert_eq(rows, plan.rows);
        reads[whole] = reads_for(&db, HL_ROLE_ATTRIBUTES);
    }
    cr_assert_lt(4 * reads[0], reads[1]);
    cr_assert_lt(reads[1], hl_layer_describe(test_db_layer(&db, "p")).pages);
    test_db_close(&db);
}

Test(blocks, a_pile_is_loaded_and_grown_in_order_of_key)
{
    const layer_plan plan = {3000, 3, piled};
    test_db db = load_plan(plan, HL_MIN_PAGE_SIZE);
    add_rows(&db, plan, 3000, 6000);
    require_ok(hl_check(db.db, NULL, NULL));
    cold_fetch(&db, plan, 6000, (size_t[]){2, 0, 2}, 3);
    require(cold_fetch(&db, plan, 1, NULL, 0) <= 5, "one row of a pile reads its own block alone");
    test_db_close(&db);
}

Test(blocks, the_widest_layer_takes_no_page_for_each_column)
{
    const layer_plan plan = {3, HL_MAX_COLUMNS, scattered};
    test_db db = load_plan(plan, 0);
    require(hl_layer_describe(test_db_layer(&db, "p")).pages < 40, "it has too many pages");
    add_rows(&db, plan, 3, 40);
    require_ok(hl_check(db.db, NULL, NULL));
    cold_fetch(&db, plan, 40, (size_t[]){HL_MAX_COLUMNS - 1, 8, 0}, 3);
    cr_assert_eq(cold_fetch(&db, plan, 1, NULL, 0), 2);
    test_db_close(&db);
}

Test(blocks, a_fetch_needs_the_key_but_not_the_location)
{
    const layer_plan plan = {900, 1, scattered};
    test_db db = load_plan(plan, HL_MIN_PAGE_SIZE);
    const hl_layer *layer = test_db_layer(&db, "p");
    const hl_point right = {8, scattered(7).x, scattered(7).y};
    const hl_point points[] = {{5, -1e30, 0}, right, {5, NAN, 9}, right, {901, 0, 0}};
    const hl_record *records;
    require_ok(hl_fetch_points(db.reader, layer, points, 4, (size_t[]){0}, 1, &records));
    for (size_t i = 0; i < 4; i++)
        require_text(records[i].values[0], i % 2 ? "7/0" : "4/0");
    require_error(hl_fetch_points(db.reader, layer, points, 5, NULL, 0, &records), HL_NOT_FOUND,
                  "901");
    require_error(hl_fetch_points(db.reader, layer, points, 1, (size_t[]){1}, 1, &records),
                  HL_INVALID, "position 1");
    test_db_close(&db);
}

Test(blocks, an_emptied_layer_takes_text_ids_in_the_same_transaction)
{
    test_db db = test_db_create(0);
    const char *const values[] = {"v"};
    const hl_load_options options = {.columns = values, .column_count = 1};
    require_ok(test_db_load_rows(&db, "p", &(hl_row){"1", .values = values}, 1, &options, NULL));
    hl_txn *txn;
    require_ok(hl_begin(db.db, &txn));
    require_ok(hl_delete(txn, "p", "1"));
    require_ok(hl_insert(txn, "p", &(hl_row){"one", .values = values}, false));
    require_ok(hl_commit(txn));
    require_ok(hl_check(db.db, NULL, NULL));
    test_db_close(&db);
}

Test(blocks, positions_are_those_of_the_file_format)
{
    const curve_position at = position_of((hl_point){-1, -1, 3 + 0x1p-51});
    cr_assert_eq(at.high, UINT64_C(2) << 62 | UINT64_C(1024) << 50 | UINT64_C(7) << 46);
    cr_assert_eq(at.low, 1);
    cr_assert_eq(position_key(at), -1);
    cr_assert_eq(position_of((hl_point){0, -0.0, 0}).high, 0);
}

Test(blocks, the_sorter_merges_in_several_passes)
{
    enum { COUNT = 5000 };
    static const uint8_t zeros[100000];
    record_sorter *sorted;
    require_ok(record_sorter_open((workspace){test_folder(), 40000}, &sorted));
    for (uint64_t i = 0; i < COUNT; i++) {
        const uint64_t n = i * 7919 % COUNT;
        require_ok(record_sorter_add(sorted, (curve_position){n / 900, n / 30, n},
                                     (byte_span){zeros, n == 77 ? sizeof zeros : n % 40}));
    }
    for (uint64_t n = 0; n <= COUNT; n++) {
        curve_position at;
        byte_span record;
        bool found;
        require_ok(record_sorter_next(sorted, &at, &record, &found));
        require(found == (n < COUNT), "at %d", (int)n);
        require(!found || (at.key == n && record.size == (n == 77 ? sizeof zeros : n % 40)),
                "at %d", (int)n);
    }
    record_sorter_close(sorted);
}

static void require_properties(const char *path)
{
    test_db db = {0};
    require_ok(hl_open(path, NULL, &db.db));
    test_db_read(&db, NULL);
    const hl_layer *layer = test_db_layer(&db, "p");
    require_text(layer_property(layer, "crs"), "EPSG:4326");
    require_text(layer_property(layer, "empty"), "");
    cr_assert(!layer_property(layer, "gone") && !layer_property(layer, "EPSG:4326"));
    test_db_close(&db);
}

Test(properties, are_kept_through_updates_compact_and_backup)
{
    const layer_plan plan = {10, 1, scattered};
    test_db db = load_plan(plan, 0);
    const char *const settings[][2] = {
        {"crs", "none"}, {"gone", "soon"}, {"empty", ""}, {"crs", "EPSG:4326"}, {"gone", NULL}};
    hl_txn *txn;
    require_ok(hl_begin(db.db, &txn));
    hl_layer *layer = layer_set_get(txn->layers, "p");
    for (size_t i = 0; i < COUNT_OF(settings); i++)
        require_ok(layer_set_property(layer, settings[i][0], settings[i][1]));
    char *huge = memset(test_array(MAX_PROPERTY_BYTES + 1, 1), 'x', MAX_PROPERTY_BYTES);
    require_error(layer_set_property(layer, "crs", huge), HL_INVALID, "at most");
    free(huge);
    require_ok(hl_commit(txn));
    add_rows(&db, plan, 10, 12);
    require_ok(hl_compact(db.db, NULL));
    require_properties(db.path);
    char copy[600];
    snprintf(copy, sizeof copy, "%s-copy", db.path);
    require_ok(hl_backup(db.db, copy, NULL, NULL));
    require_properties(copy);
    test_db_close(&db);
}

Test(properties, need_format_2)
{
    test_db db = empty_format_1_database();
    add_rows(&db, (layer_plan){10, 1, scattered}, 0, 10);
    for (int round = 0; round < 2; round++) {
        hl_txn *txn;
        require_ok(hl_begin(db.db, &txn));
        require_error(layer_set_property(layer_set_get(txn->layers, "p"), "crs", "x"),
                      round ? HL_OK : HL_UNSUPPORTED, "");
        hl_abort(txn);
        cold_fetch(&db, (layer_plan){10, 1, scattered}, 10, (size_t[]){0}, 1);
        require_ok(hl_compact(db.db, NULL));
    }
    test_db_close(&db);
}
