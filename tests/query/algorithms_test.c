/* The table of algorithms, over which the other tests loop, and the work that each one counts. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "tests/support/expect.h"
#include "tests/support/scene.h"

enum { POINT_COUNT = 5000, MOST_NAMES = 10 };

static const char *const promised[][MOST_NAMES] = {
    [HL_KNN] = {"auto", "brute", "vr"},
    [HL_RANGE] = {"auto", "brute"},
    [HL_BOX] = {"auto", "brute"},
    [HL_RKNN] = {"auto", "brute", "slice", "six", "tpl", "infzone", "finch", "vr", "csd"},
    [HL_RANN] = {"auto", "brute", "standard", "irq", "voronoi"}};

static size_t times_listed(hl_query_kind kind, const char *name)
{
    size_t times = 0;
    for (size_t i = 0; hl_algorithm_name(kind, i); i++)
        times += strcmp(hl_algorithm_name(kind, i), name) == 0;
    return times;
}

Test(algorithms, every_kind_lists_auto_brute_and_its_published_ones)
{
    for (hl_query_kind kind = 0; kind < COUNT_OF(promised); kind++) {
        require_text(hl_algorithm_name(kind, 0), "auto");
        for (const char *const *name = promised[kind]; *name; name++)
            require(times_listed(kind, *name) == 1, "query kind %d, %s", kind, *name);
    }
    require(!hl_algorithm_name(COUNT_OF(promised), 0), "a new kind of query is not in this test");
}

static point_set uniform_points(test_random *random)
{
    point_set set = {test_array(POINT_COUNT, sizeof(hl_point)), POINT_COUNT};
    for (size_t i = 0; i < set.count; i++) {
        const double x = draw_between(random, 0, 1);
        set.points[i] = (hl_point){(int64_t)i + 1, x, draw_between(random, 0, 1)};
    }
    return set;
}

/* These decide a candidate by a zone or a cell, without a search of its own. */
static bool may_verify_none(const char *name)
{
    return !strcmp(name, "auto") || !strcmp(name, "infzone") || !strcmp(name, "voronoi");
}

static void check_work(const scene *world, const hl_query *query)
{
    hl_result result;
    hl_stats stats = {0};
    hl_stats_reset(world->db.reader);
    require_ok(hl_run(world->db.reader, query, &result));
    hl_stats_add(world->db.reader, &stats);
    const hl_counters work = stats.total;
    char seen[256];
    snprintf(seen, sizeof seen,
             "kind %d, %s: %" PRIu64 " rows, %" PRIu64 " candidates, %" PRIu64 " verified, %" PRIu64
             " accessed",
             query->kind, query->algorithm, result.count, work.candidates, work.verified,
             work.points_accessed);
    require(result.count > 0 && stats.queries == 1 && stats.results == result.count, "%s", seen);
    require(work.points_accessed >= result.count && work.verified <= work.candidates, "%s", seen);
    if (query->users) {
        require(work.candidates >= result.count, "%s", seen);
        require(work.verified > 0 || may_verify_none(query->algorithm), "%s", seen);
    }
    if (strcmp(query->algorithm, "brute") == 0) {
        require(work.points_accessed == (query->users ? 2 : 1) * (uint64_t)POINT_COUNT, "%s", seen);
        require(!query->users || work.verified == POINT_COUNT, "%s", seen);
    } else if (strcmp(query->algorithm, "auto") == 0) {
        require(work.points_accessed < POINT_COUNT / 5, "%s", seen);
    }
}

/* All give the same rows, so only the counters tell that the one asked for has run. */
Test(algorithms, brute_looks_at_every_point_auto_at_few_and_all_count_their_work)
{
    test_random random = {1};
    point_set facilities = uniform_points(&random);
    scene world =
        scene_open(facilities, uniform_points(&random), &(hl_load_options){.index = HL_VORTREE});
    for (hl_query_kind kind = 0; kind < COUNT_OF(promised); kind++) {
        hl_query query = scene_query(&world, kind, site_new(0.5, 0.5), 10);
        query.users = kind == HL_RKNN || kind == HL_RANN ? test_db_layer(&world.db, "u") : NULL;
        query.radius = 0.03;
        query.box = (hl_box){0.5, 0.5, 0.55, 0.55};
        query.factor = 3;
        for (size_t i = 0; (query.algorithm = hl_algorithm_name(kind, i)); i++)
            check_work(&world, &query);
    }
    scene_close(&world);
}
