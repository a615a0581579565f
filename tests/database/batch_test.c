/* hl_run_batch and hl_load_array give what their single forms do, and long calls can be stopped. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/database.h"
#include "tests/support/expect.h"

enum { POINTS = 20000, SITES = 5000 };

static double xy[2 * POINTS];
static int64_t keys[POINTS];

static hl_loader *begin_load(const test_db *db, const char *name, const hl_load_options *options,
                             hl_txn **txn)
{
    hl_loader *loader;
    require_ok(hl_begin(db->db, txn));
    require_ok(hl_load_begin(*txn, name, options, &loader));
    return loader;
}

static void end_load(test_db *db, hl_loader *loader, hl_txn *txn)
{
    require_ok(hl_load_finish(loader, NULL));
    require_ok(hl_commit(txn));
    test_db_read(db, NULL);
}

/* Layer f has all the points, and u the first SITES of them. The keys rise, from below 0. */
static test_db sample_database(void)
{
    test_db db = test_db_create(1024);
    for (size_t i = 0; i < POINTS; i++) {
        xy[2 * i] = (double)(i * 7919 % 1009);
        xy[2 * i + 1] = (double)(i * i % 997);
        keys[i] = 3 * (int64_t)i - 100;
    }
    for (int i = 0; i < 2; i++) {
        hl_txn *txn;
        hl_loader *loader = begin_load(&db, i ? "u" : "f", NULL, &txn);
        require_ok(hl_load_array(
            loader, &(hl_rows){sizeof(hl_rows), i ? SITES : POINTS, xy, .integer_ids = keys}));
        end_load(&db, loader, txn);
    }
    return db;
}

typedef struct comparison {
    hl_reader *reader; /* for the single queries */
    hl_query query;
    const hl_batch *batch;
    size_t seen, stop_at;
} comparison;

static bool compare_answer(void *context, const hl_result *answer)
{
    comparison *self = context;
    const size_t i = self->seen++;
    const bool stored = self->batch->ids || self->batch->keys;
    hl_result single;
    self->query.site =
        (hl_site){stored ? HL_SITE_KEY : HL_SITE_AT, NULL, keys[i], xy[2 * i], xy[2 * i + 1]};
    require_ok(hl_run(self->reader, &self->query, &single));
    require(answer->site.key == (self->batch->xy ? (int64_t)i : keys[i]) &&
                answer->site.x == single.site.x && answer->site.y == single.site.y,
            "site %zu", i);
    require(answer->count == single.count, "site %zu", i);
    require(self->query.count_only || single.count == 0 ||
                memcmp(answer->rows, single.rows, single.count * sizeof(hl_match)) == 0,
            "site %zu", i);
    return self->seen != self->stop_at;
}

static hl_status run_compared(const test_db *db, hl_query query, hl_batch batch, size_t stop_at,
                              size_t *seen)
{
    batch.size = sizeof batch;
    query.layer = test_db_layer(db, "f");
    query.users = test_db_layer(db, "u");
    comparison check = {.query = query, .batch = &batch, .stop_at = stop_at};
    require_ok(hl_reader_clone(db->reader, NULL, &check.reader));
    const hl_status status = hl_run_batch(db->reader, &query, &batch, compare_answer, &check);
    hl_reader_close(check.reader);
    *seen = check.seen;
    return status;
}

Test(batch, any_number_of_threads_answers_as_single_queries_do)
{
    static const hl_query queries[] = {{.kind = HL_KNN, .k = 3, .ties = true},
                                       {.kind = HL_RANGE, .radius = 15},
                                       {.kind = HL_RKNN, .k = 1, .count_only = true},
                                       {.kind = HL_RANN, .factor = 1.2}};
    test_db db = sample_database();
    static test_id texts[100];
    const char *ids[COUNT_OF(texts)];
    for (size_t i = 0; i < COUNT_OF(ids); i++) {
        texts[i] = test_id_of(keys[i]);
        ids[i] = texts[i].text;
    }
    const hl_batch batches[] = {{.xy = xy, .count = 600, .threads = 2},
                                {.keys = keys, .count = 300},
                                {.ids = ids, .count = COUNT_OF(ids), .threads = 4},
                                {.layer = test_db_layer(&db, "u"), .threads = 3, .memory = 1 << 20},
                                {.count = 0}};
    for (size_t q = 0; q < COUNT_OF(queries); q++)
        for (size_t b = 0; b < COUNT_OF(batches); b++) {
            size_t seen;
            hl_stats stats = {0};
            hl_stats_reset(db.reader);
            require_ok(run_compared(&db, queries[q], batches[b], 0, &seen));
            hl_stats_add(db.reader, &stats);
            require(seen == (batches[b].layer ? SITES : batches[b].count) && stats.queries == seen,
                    "query %zu, batch %zu", q, b);
        }
    test_db_close(&db);
}

Test(batch, the_first_bad_site_is_named_after_those_before_it)
{
    test_db db = sample_database();
    xy[2 * 700] = xy[2 * 701] = NAN;
    keys[50] = keys[51] = 0;
    for (hl_query_kind kind = HL_KNN; kind <= HL_RANGE; kind++) {
        const hl_query query = {.kind = kind, .k = 2, .radius = 5};
        size_t seen;
        require_error(run_compared(&db, query, (hl_batch){.keys = keys, .count = 900, .threads = 3},
                                   0, &seen),
                      HL_NOT_FOUND, "site 50: ");
        require(seen == 50, "%zu", seen);
        require_error(
            run_compared(&db, query, (hl_batch){.xy = xy, .count = 900, .threads = 3}, 0, &seen),
            HL_INVALID, "site 700: ");
        require(seen == 700, "%zu", seen);
        require_error(
            run_compared(&db, query, (hl_batch){.xy = xy, .count = 600, .threads = 3}, 9, &seen),
            HL_STOPPED, "stopped");
        require(seen == 9, "%zu", seen);
    }
    test_db_close(&db);
}

Test(batch, refusals)
{
    test_db db = sample_database();
    const hl_query range = {.kind = HL_RANGE, .layer = test_db_layer(&db, "f")};
    size_t seen;
    require_error(run_compared(&db, range, (hl_batch){.xy = xy, .keys = keys}, 0, &seen),
                  HL_INVALID, "one of");
    require_error(run_compared(&db, range, (hl_batch){.count = 1}, 0, &seen), HL_INVALID, "one of");
    require_error(run_compared(&db, range, (hl_batch){.threads = 999}, 0, &seen), HL_INVALID,
                  "threads");
    require_error(run_compared(&db, range, (hl_batch){.memory = 9}, 0, &seen), HL_INVALID, "1M");
    require_error(run_compared(&db, (hl_query){.kind = HL_BOX}, (hl_batch){0}, 0, &seen),
                  HL_INVALID, "no site");
    require_error(hl_run_batch(db.reader, &range, &(hl_batch){0}, compare_answer, NULL), HL_INVALID,
                  "size");
    test_db_close(&db);
}

Test(batch, arrays_load_with_their_ids_and_columns)
{
    static const char *const names[] = {"name", "staff", "share"}, *const ids[] = {"007", "b",
                                                                                   NULL};
    const double places[] = {1, 2, 3, 4, 5, 6};
    const hl_column columns[] = {{HL_VALUES_TEXT, (const char *const[]){"=a", NULL, "c"}},
                                 {HL_VALUES_INTEGER, (const int64_t[]){INT64_MIN, 0, 1}},
                                 {HL_VALUES_NUMBER, (const double[]){0.1, NAN, 1}}};
    test_db db = sample_database();
    hl_point point;
    require_ok(hl_lookup(db.reader, test_db_layer(&db, "f"), "-97", &point));
    require(point.x == xy[2] && point.y == xy[3], "the second point");
    hl_txn *txn;
    hl_loader *loader =
        begin_load(&db, "t", &(hl_load_options){.columns = names, .column_count = 3}, &txn);
    const size_t size = sizeof(hl_rows);
    require_error(hl_load_array(loader, &(hl_rows){size, 3, places, NULL, ids, columns}),
                  HL_INVALID, "row 2: the id is empty");
    require_error(hl_load_array(loader, &(hl_rows){size, 1, .xy = places}), HL_INVALID,
                  "all rows or for none");
    require_error(hl_load_array(loader, &(hl_rows){size, 1, places, keys, ids, NULL}), HL_INVALID,
                  "not both");
    require_error(hl_load_array(loader, &(hl_rows){size, .count = 1}), HL_INVALID,
                  "no coordinates");
    require_ok(hl_load_array(loader, &(hl_rows){size, 1, places + 4, .integer_ids = keys}));
    end_load(&db, loader, txn);
    static const char *const wanted[][4] = {
        {"007", "=a", "-9223372036854775808", "0.1"}, {"b", "", "0", ""}, {"-100", "", "", ""}};
    const hl_record *records;
    require(hl_layer_describe(test_db_layer(&db, "t")).points == 3, "three rows");
    require_ok(
        hl_fetch(db.reader, test_db_layer(&db, "t"), (const int64_t[]){1, 2, 3}, 3, &records));
    for (size_t i = 0; i < 3; i++)
        for (size_t j = 0; j < 4; j++)
            require_text(j ? records[i].values[j - 1] : records[i].id, wanted[i][j]);
    require_ok(hl_check(db.db, NULL, NULL));
    test_db_close(&db);
}

typedef struct watcher {
    size_t calls, stop_at;
    double done;
} watcher;

static bool watch(void *context, double done)
{
    watcher *self = context;
    require(done >= self->done && done <= 1, "%g after %g", done, self->done);
    self->done = done;
    return ++self->calls != self->stop_at;
}

static bool pass_point(void *context, const hl_point *point, const hl_record *record)
{
    (void)context, (void)point, (void)record;
    return true;
}

static bool pass_answer(void *context, const hl_result *answer)
{
    (void)context, (void)answer;
    return true;
}

enum { SCAN, CHECK, RANGES, JOIN, LOAD, LONG_CALLS };

static hl_status long_call(const test_db *db, int which, watcher *seen)
{
    const hl_layer *layer = test_db_layer(db, "f");
    hl_reader_set_progress(db->reader, watch, seen);
    if (which == SCAN)
        return hl_scan(db->reader, layer, pass_point, NULL);
    if (which == CHECK)
        return hl_check_with_progress(db->db, NULL, watch, seen);
    if (which != LOAD)
        return hl_run_batch(
            db->reader, &(hl_query){which == JOIN ? HL_KNN : HL_RANGE, .layer = layer, .k = 1},
            &(hl_batch){sizeof(hl_batch), .layer = layer, .threads = 2}, pass_answer, NULL);
    hl_txn *txn;
    hl_loader *loader =
        begin_load(db, "g", &(hl_load_options){.progress = watch, .context = seen}, &txn);
    hl_status status = hl_load_array(loader, &(hl_rows){sizeof(hl_rows), POINTS, .xy = xy});
    require(seen->calls == 1, "staging reports too");
    if (status == HL_OK)
        status = hl_load_finish(loader, NULL);
    else
        hl_load_cancel(loader);
    hl_abort(txn);
    return status;
}

Test(batch, long_calls_report_progress_and_stop_when_told)
{
    test_db db = sample_database();
    for (int which = 0; which < LONG_CALLS; which++) {
        watcher stopping = {.stop_at = 1}, patient = {0};
        require_error(long_call(&db, which, &stopping), HL_STOPPED, "stopped");
        require(stopping.calls == 1, "call %d went on", which);
        require_ok(long_call(&db, which, &patient));
        require(patient.calls > 1 && patient.done > 0, "call %d reached %g", which, patient.done);
    }
    test_db_close(&db);
}
