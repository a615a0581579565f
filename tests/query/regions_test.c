/* slice, six and tpl: other partition counts, copies, and the counts that their papers predict.
 * TEST_FLAGS=--verbose shows the counts. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/expect.h"
#include "tests/support/oracle.h"
#include "tests/support/scene.h"

enum { LARGE = 100000, QUERIES = 100, K = 10, MAX_PAGES = 1 << 14 };

static void check_partitions(const scene *world, hl_site site, hl_point location, bool bichromatic)
{
    static const uint32_t counts[] = {3, 4, 5, 6, 8, 37, 360, 1024};
    static const uint64_t ks[] = {20, 3, 1};
    oracle view = oracle_open(world->facilities, bichromatic ? &world->users : NULL, location,
                              site.kind != HL_SITE_AT);
    for (size_t i = 0; i < COUNT_OF(ks); i++) {
        hl_query query = bichromatic ? scene_bichromatic(world, site, ks[i])
                                     : scene_query(world, HL_RKNN, site, ks[i]);
        point_set rows = oracle_answer(&view, &query);
        for (size_t j = 0; j < COUNT_OF(counts); j++) {
            query.partitions = counts[j];
            scene_require_rows(world, query, rows);
        }
        free(rows.points);
    }
    oracle_close(&view);
}

Test(regions, slice_is_exact_with_any_partitions)
{
    test_random random = {4};
    for (test_shape shape = 0; shape < SHAPE_COUNT; shape++) {
        point_set facilities = shape_facilities(shape, 250, &random);
        scene world = scene_open(facilities, shape_users(shape, 150, &random), NULL);
        world.label = shape_name(shape);
        world.only_algorithm = "slice";
        for (size_t i = 0; i < 2; i++) {
            const hl_point stored = facilities.points[i], fresh = shape_point(shape, &random);
            check_partitions(&world, site_stored(stored.key), stored, i);
            check_partitions(&world, site_new(fresh.x, fresh.y), (hl_point){0, fresh.x, fresh.y},
                             i);
        }
        scene_close(&world);
    }
}

Test(regions, limits_are_refused)
{
    static const uint32_t counts[] = {1, 2, 1025, UINT32_MAX};
    test_random random = {1};
    point_set facilities = shape_facilities(SHAPE_UNIFORM, 1100, &random);
    scene world = scene_open(facilities, shape_users(SHAPE_UNIFORM, 1, &random), NULL);
    hl_query query = scene_bichromatic(&world, site_new(0, 0), 1001);
    hl_result result;
    query.algorithm = "tpl";
    require(hl_run(world.db.reader, &query, &result) == HL_UNSUPPORTED, "tpl took k = 1001");
    query.algorithm = "slice";
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        query.partitions = counts[i];
        require(hl_run(world.db.reader, &query, &result) == HL_INVALID &&
                    strstr(hl_last_error(), "3 to 1024"),
                "%" PRIu32 " partitions", counts[i]);
    }
    scene_close(&world);
}

static hl_counters totals(const test_db *db)
{
    hl_stats stats = {0};
    hl_stats_add(db->reader, &stats);
    return stats.total;
}

/* Facilities at (-1, 0) and (1, 0) in turn; distinct users on the y axis, tied with both. */
Test(regions, copies_cost_linear_work)
{
    static const char *const names[] = {"slice", "six", "tpl"};
    static const struct {
        double x, y;
        bool bichromatic;
        uint64_t rows;
    } cases[] = {
        {1, 0, false, LARGE}, {1, 0, true, LARGE / 10}, {0, 0, false, 0}, {0, -9, true, 0}};
    const size_t count = 2 * (size_t)LARGE;
    point_set facilities = {test_array(count, sizeof(hl_point)), count};
    point_set users = {test_array(LARGE / 10, sizeof(hl_point)), LARGE / 10};
    for (size_t i = 0; i < count; i++)
        facilities.points[i] = (hl_point){(int64_t)i, i % 2 ? 1 : -1, 0};
    for (size_t i = 0; i < users.count; i++)
        users.points[i] = (hl_point){(int64_t)i, 0, (double)i};
    scene world = scene_open(facilities, users, NULL);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const hl_site site = site_new(cases[i].x, cases[i].y);
        hl_query query = cases[i].bichromatic ? scene_bichromatic(&world, site, K)
                                              : scene_query(&world, HL_RKNN, site, K);
        query.count_only = true;
        for (size_t j = 0; j < COUNT_OF(names); j++) {
            hl_result result;
            query.algorithm = names[j];
            hl_stats_reset(world.db.reader);
            require_ok(hl_run(world.db.reader, &query, &result));
            const hl_counters work = totals(&world.db);
            require(result.count == cases[i].rows, "%s, case %zu", names[j], i);
            require(work.points_accessed + work.sig_scanned + work.page_requests < 10 * count,
                    "%s, case %zu", names[j], i);
        }
    }
    scene_close(&world);
}

typedef struct requests {
    bool seen[MAX_PAGES];
    uint64_t repeats;
} requests;

static void note_request(void *context, uint32_t page, hl_role role, bool read)
{
    (void)role, (void)read;
    requests *log = context;
    require(page < MAX_PAGES, "page %" PRIu32, page);
    log->repeats += log->seen[page];
    log->seen[page] = true;
}

typedef struct means {
    double candidates, reads, list;
    uint64_t rows, repeats;
} means;

static means measure(test_db *db, const char *algorithm, bool bichromatic)
{
    static requests log;
    log.repeats = 0;
    test_db_read(
        db,
        &(hl_pool_options){
            .pages = 10, .policy = HL_RANDOM, .seed = 1, .trace = note_request, .context = &log});
    hl_query query = {.kind = HL_RKNN,
                      .algorithm = algorithm,
                      .k = K,
                      .layer = test_db_layer(db, "f"),
                      .users = bichromatic ? test_db_layer(db, "u") : NULL};
    test_random random = {2};
    uint64_t rows = 0;
    for (size_t i = 0; i < QUERIES; i++) {
        const double x = draw_between(&random, 0, 1);
        query.site = site_new(x, draw_between(&random, 0, 1));
        memset(log.seen, 0, sizeof log.seen);
        hl_reader_empty_pool(db->reader);
        hl_result result;
        require_ok(hl_run(db->reader, &query, &result));
        rows += result.count;
    }
    const hl_counters sum = totals(db);
    const means found = {(double)sum.candidates / QUERIES, (double)sum.page_reads / QUERIES,
                         sum.sig_lists ? (double)sum.sig_entries / (double)sum.sig_lists : 0, rows,
                         log.repeats};
    cr_log_info("%s, %s: %.1f candidates, %.1f reads, %.1f requests, %.1f in a sigList", algorithm,
                bichromatic ? "bichromatic" : "monochromatic", found.candidates, found.reads,
                (double)sum.page_requests / QUERIES, found.list);
    return found;
}

static void load_uniform(test_db *db, const char *layer, test_random *random)
{
    point_set set = {test_array(LARGE, sizeof(hl_point)), LARGE};
    for (size_t i = 0; i < LARGE; i++) {
        const double x = draw_between(random, 0, 1);
        set.points[i] = (hl_point){(int64_t)i, x, draw_between(random, 0, 1)};
    }
    test_db_load(db, layer, set, NULL);
    free(set.points);
}

Test(regions, counts_are_the_published_ones)
{
    test_random random = {1};
    test_db db = test_db_create(4096);
    load_uniform(&db, "f", &random);
    load_uniform(&db, "u", &random);
    for (int bichromatic = 0; bichromatic < 2; bichromatic++) {
        const means slice = measure(&db, "slice", bichromatic);
        const means six = measure(&db, "six", bichromatic), tpl = measure(&db, "tpl", bichromatic);
        require(slice.rows == six.rows && tpl.rows == six.rows, "the answers differ");
        require(six.candidates > 5.5 * K && six.candidates < 6.5 * K, "six: %g", six.candidates);
        require(slice.candidates > K && slice.candidates < 3.1 * K, "slice: %g", slice.candidates);
        require(tpl.candidates < six.candidates, "tpl: %g", tpl.candidates);
        /* Eq. 6, with the arc that holds that many candidates. */
        const double list = slice.candidates / M_PI * (2 * (M_PI / 6) + M_PI);
        require(slice.list > 0.8 * list && slice.list < 1.2 * list, "sigList: %g", slice.list);
        require(slice.repeats == 0 && six.repeats > 0, "pages that were requested again");
        /* Monochromatic, all that six touches at this k fits the pool, and the two are level. */
        require(!bichromatic || slice.reads < six.reads, "slice reads %g pages, six %g",
                slice.reads, six.reads);
    }
    test_db_close(&db);
}
