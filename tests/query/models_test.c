/* The models against measured cold page reads, which are the same on every run. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/expect.h"
#include "tests/support/north_america.h"
#include "tests/support/scene.h"

typedef struct comparison {
    double measured, published, refined; /* mean page reads */
    double published_miss, refined_miss; /* mean error of a single query */
    double candidates, refined_candidates;
} comparison;

static point_set uniform_points(size_t count, test_random *random)
{
    const point_set set = {test_array(count, sizeof(hl_point)), count};
    for (size_t i = 0; i < count; i++)
        set.points[i] =
            (hl_point){(int64_t)i, draw_between(random, 0, 1), draw_between(random, 0, 1)};
    return set;
}

static test_db loaded(point_set facilities, point_set users, hl_build build)
{
    test_db db = test_db_create(0);
    test_db_load(&db, "f", facilities, &(hl_load_options){.build = build});
    test_db_load(&db, "u", users, &(hl_load_options){.build = build});
    test_db_read(&db, NULL);
    return db;
}

/* Every other site is a stored facility, and the rest are new ones at the same locations. */
static comparison compare(const test_db *db, point_set facilities, hl_query query, size_t sites)
{
    comparison sum = {0};
    test_random random = {query.k};
    query.layer = test_db_layer(db, "f");
    for (size_t i = 0; i < sites; i++) {
        const hl_point site = facilities.points[draw_below(&random, facilities.count)];
        hl_prediction prediction;
        hl_result result;
        hl_stats stats = {0};
        query.site = i % 2 ? site_new(site.x + 1e-3, site.y) : site_stored(site.key);
        require_ok(hl_predict(db->reader, &query, &prediction));
        hl_reader_empty_pool(db->reader);
        hl_stats_reset(db->reader);
        require_ok(hl_run(db->reader, &query, &result));
        hl_stats_add(db->reader, &stats);
        sum.measured += (double)stats.total.page_reads / (double)sites;
        /* The papers do not model the lookup, so it does not count towards their error. */
        const double published =
            prediction.published.page_reads + (double)stats.total.reads_by_role[HL_ROLE_IDS];
        sum.published += published / (double)sites;
        sum.published_miss += fabs(published - (double)stats.total.page_reads) / (double)sites;
        sum.refined_miss +=
            fabs(prediction.refined.page_reads - (double)stats.total.page_reads) / (double)sites;
        sum.refined += prediction.refined.page_reads / (double)sites;
        sum.candidates += (double)stats.total.candidates / (double)sites;
        sum.refined_candidates += prediction.refined.candidates / (double)sites;
    }
    cr_log_info("kind %d, %s%s, k %d: measured %.2f, refined %+.1f%%, published %+.1f%%; a query "
                "is off by %.0f%% and %.0f%%",
                query.kind, query.algorithm, query.users ? "" : " (one layer)", (int)query.k,
                sum.measured, 100 * (sum.refined / sum.measured - 1),
                100 * (sum.published / sum.measured - 1), 100 * sum.refined_miss / sum.measured,
                100 * sum.published_miss / sum.measured);
    return sum;
}

static void require_within_a_tenth(const test_db *db, point_set facilities, hl_query query,
                                   size_t sites)
{
    const comparison mean = compare(db, facilities, query, sites);
    require(fabs(mean.refined / mean.measured - 1) <= 0.1, "%s, k %d: %g pages, not %g",
            query.algorithm, (int)query.k, mean.measured, mean.refined);
    if (strcmp(query.algorithm, "slice") == 0 && query.k >= 10)
        require(fabs(mean.refined_candidates / mean.candidates - 1) <= 0.1,
                "k %d: %g candidates, not %g", (int)query.k, mean.candidates,
                mean.refined_candidates);
}

static void check_uniform(size_t count, hl_build build, uint64_t largest_k)
{
    test_random random = {1};
    const point_set facilities = uniform_points(count, &random),
                    users = uniform_points(count, &random);
    test_db db = loaded(facilities, users, build);
    const hl_layer *user_layer = test_db_layer(&db, "u");
    for (uint64_t k = 1; k <= largest_k; k *= 10) {
        const size_t sites = k < 100 ? 60 : 20;
        const double radius = sqrt((double)k / (M_PI * (double)count));
        require_within_a_tenth(&db, facilities,
                               (hl_query){HL_RANGE, "auto", .k = k, .radius = radius}, sites);
        require_within_a_tenth(&db, facilities, (hl_query){HL_KNN, "auto", .k = k}, sites);
        require_within_a_tenth(&db, facilities, (hl_query){HL_RKNN, "slice", .k = k}, sites);
        require_within_a_tenth(&db, facilities,
                               (hl_query){HL_RKNN, "slice", .users = user_layer, .k = k}, sites);
        require_within_a_tenth(&db, facilities,
                               (hl_query){HL_RKNN, "infzone", .users = user_layer, .k = k},
                               k < 1000 ? sites : 1);
        if (k < 1000)
            require_within_a_tenth(&db, facilities, (hl_query){HL_RKNN, "infzone", .k = k}, sites);
    }
    test_db_close(&db);
    free(facilities.points);
    free(users.points);
}

Test(models, the_refined_one_is_within_a_tenth_on_uniform_points)
{
    check_uniform(100000, HL_BUILD_BULK, 1000);
}

Test(models, and_on_trees_built_by_insertion)
{
    check_uniform(20000, HL_BUILD_INSERT, 100);
}

Test(models, the_refined_one_is_nearer_each_query_on_clusters)
{
    static const char *const algorithms[] = {"slice", "infzone"};
    test_random random = {2};
    const point_set facilities = shape_facilities(SHAPE_CLUSTERED, 30000, &random),
                    users = uniform_points(30000, &random);
    test_db db = loaded(facilities, users, HL_BUILD_BULK);
    for (size_t i = 0; i < COUNT_OF(algorithms); i++) {
        const comparison mean = compare(
            &db, facilities,
            (hl_query){HL_RKNN, algorithms[i], .users = test_db_layer(&db, "u"), .k = 25}, 40);
        require(mean.refined_miss < mean.published_miss, "%s", algorithms[i]);
    }
    test_db_close(&db);
    free(facilities.points);
    free(users.points);
}

Test(models, errors_on_north_america)
{
    const point_set facilities = north_america_facilities(), users = north_america_users();
    test_db db = loaded(facilities, users, HL_BUILD_BULK);
    const hl_layer *user_layer = test_db_layer(&db, "u");
    for (uint64_t k = 1; k <= 100; k *= 10) {
        const hl_query queries[] = {
            {HL_RANGE, "auto", .k = k, .radius = sqrt((double)k / 87902) / 2},
            {HL_KNN, "auto", .k = k},
            {HL_RKNN, "slice", .users = user_layer, .k = k},
            {HL_RKNN, "infzone", .users = user_layer, .k = k}};
        for (size_t i = 0; i < COUNT_OF(queries); i++) {
            const comparison mean = compare(&db, facilities, queries[i], k < 100 ? 100 : 30);
            require(fabs(mean.refined / mean.measured - 1) < 0.15 &&
                        mean.refined_miss < mean.published_miss,
                    "%s, k %d", queries[i].algorithm, (int)k);
        }
    }
    test_db_close(&db);
    free(facilities.points);
    free(users.points);
}

static void require_close(double value, double expected)
{
    require(fabs(value / expected - 1) < 0.01, "%g, not %g", value, expected);
}

/* 168 * 60 points fill sixty leaves under one root. The right values are worked out from the
 * papers. */
Test(models, the_published_ones_are_the_papers)
{
    test_random random = {3};
    const point_set facilities = uniform_points(10080, &random);
    test_db db = loaded(facilities, facilities, HL_BUILD_BULK);
    hl_query query = {
        HL_RKNN, "infzone", test_db_layer(&db, "f"), test_db_layer(&db, "u"), site_new(0.5, 0.5),
        .k = 10};
    hl_prediction got;
    require_ok(hl_predict(db.reader, &query, &got));
    require_close(got.published.zone_area, 10 / 10080.0);
    require_close(got.published.results, 10);
    require_close(got.published.phase_reads[HL_PHASE_PRUNING], 4.032);
    require_close(got.published.phase_reads[HL_PHASE_FILTERING], 3.242);
    query.algorithm = "slice";
    require_ok(hl_predict(db.reader, &query, &got));
    require_close(got.published.bounding_arc, 0.03168);
    require_close(got.published.candidates, 31.78);
    require_close(got.published.sig_list, 42.37);
    require_close(got.published.phase_reads[HL_PHASE_PRUNING], 7.373);
    query = (hl_query){HL_RKNN, "csd", query.layer, .k = 100};
    require_ok(hl_predict(db.reader, &query, &got));
    require_close(got.published.verified, 71);
    require_close(got.published.points_accessed, 687);
    query = (hl_query){HL_RANN, "auto", query.layer, query.layer, .factor = 2};
    require_ok(hl_predict(db.reader, &query, &got));
    require(!got.paper && isnan(got.refined.page_reads), "RANN has no model");
    test_db_close(&db);
    free(facilities.points);
}
