/* The counts that make vr and csd the conic paper's algorithms, and their locality at the hull. */
#include <math.h>
#include <stdlib.h>

#include "tests/support/expect.h"
#include "tests/support/scene.h"

enum { POINT_COUNT = 100000, SITES = 40 };

static scene uniform_scene(void)
{
    test_random random = {8};
    point_set facilities = {test_array(POINT_COUNT, sizeof(hl_point)), POINT_COUNT};
    for (size_t i = 0; i < POINT_COUNT; i++)
        facilities.points[i] =
            (hl_point){(int64_t)i, draw_between(&random, 0, 1), draw_between(&random, 0, 1)};
    return scene_open(facilities, (point_set){0}, &(hl_load_options){.index = HL_VORTREE});
}

/* Totals over new sites within a box. */
static hl_counters run_within(const scene *world, const char *algorithm, uint64_t k, hl_box within)
{
    test_random random = {k};
    hl_stats stats = {0};
    hl_stats_reset(world->db.reader);
    for (size_t i = 0; i < SITES; i++) {
        const double x = draw_between(&random, within.x0, within.x1),
                     y = draw_between(&random, within.y0, within.y1);
        hl_query query = scene_query(world, HL_RKNN, site_new(x, y), k);
        hl_result result;
        query.algorithm = algorithm;
        require_ok(hl_run(world->db.reader, &query, &result));
    }
    hl_stats_add(world->db.reader, &stats);
    return stats.total;
}

static void require_about(uint64_t total, double expected, const char *what)
{
    const double mean = (double)total / SITES;
    cr_log_info("%s: %.1f, published %.1f", what, mean, expected);
    require(fabs(mean / expected - 1) <= 0.3, "%s: %g, not about %g", what, mean, expected);
}

Test(conic, counts_are_the_papers_and_the_hull_is_local)
{
    static const double published[][2] = {{10, 20}, {100, 57}, {1000, 186}};
    const hl_box middle = {0.25, 0.25, 0.75, 0.75};
    scene world = uniform_scene();
    for (size_t i = 0; i < COUNT_OF(published); i++) {
        const double k = published[i][0];
        const hl_counters csd = run_within(&world, "csd", (uint64_t)k, middle);
        require_about(csd.verified, published[i][1], "verified by csd");
        require_about(csd.points_accessed, 6 * k + 8.7 * sqrt(k), "accessed by csd");
    }
    require_about(run_within(&world, "vr", 10, middle).verified, 60, "verified by vr");

    const hl_box edges[] = {
        {0.1, -0.001, 0.9, 0.001}, {-0.001, 0.1, 0.001, 0.9}, {1, 1, 1.001, 1.001}, {2, 0, 3, 1}};
    for (size_t i = 0; i < COUNT_OF(edges); i++) {
        const uint64_t accessed = run_within(&world, "csd", 10, edges[i]).points_accessed / SITES;
        cr_log_info("at the hull: %d accessed", (int)accessed);
        require(accessed < POINT_COUNT / 50, "edge %zu: %d points accessed", i, (int)accessed);
    }
    scene_close(&world);
}
