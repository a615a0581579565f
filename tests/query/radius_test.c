/* The edge of a disc: a reported distance, given back as the radius, includes its point. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/oracle.h"
#include "tests/support/scene.h"
#include "tests/vortree/each_index.h"

enum { POINT_COUNT = 160 };

static bool has_key(point_set rows, int64_t key)
{
    for (size_t i = 0; i < rows.count; i++)
        if (rows.points[i].key == key)
            return true;
    return false;
}

/* all holds every point, with its reported distance. */
static void check_radius(const scene *world, oracle *view, hl_query query, const hl_match *all)
{
    query.kind = HL_RANGE;
    const point_set disc = oracle_answer(view, &query);
    for (size_t i = 0; i < POINT_COUNT; i++)
        require(all[i].distance > query.radius || has_key(disc, all[i].key),
                "%.17g is not within %.17g", all[i].distance, query.radius);
    scene_require_rows(world, query, disc);
    query.kind = HL_KNN;
    query.bounded = true;
    const size_t ks[] = {1, disc.count / 2 + 1, disc.count + 1};
    for (size_t i = 0; i < COUNT_OF(ks); i++) {
        query.k = ks[i];
        scene_require_rows(world, query,
                           (point_set){disc.points, ks[i] < disc.count ? ks[i] : disc.count});
    }
    free(disc.points);
}

static void check_every_distance(point_set points, hl_point site, const hl_load_options *options)
{
    scene world = scene_open(points, POINTS({0, 0}), options);
    hl_query query = scene_query(&world, HL_KNN, site_new(site.x, site.y), POINT_COUNT);
    hl_result result;
    hl_match all[POINT_COUNT];
    require_ok(hl_run(world.db.reader, &query, &result));
    require(result.count == POINT_COUNT, "every point is found");
    memcpy(all, result.rows, sizeof all);
    oracle view = oracle_open_on(world.metric, world.facilities, NULL, site, false);
    for (size_t i = 0; i < POINT_COUNT; i++) {
        query.radius = all[i].distance;
        check_radius(&world, &view, query, all);
        query.radius = nextafter(query.radius, 0);
        check_radius(&world, &view, query, all);
    }
    oracle_close(&view);
    scene_close(&world);
}

/* Only rounding tells these distances apart, and it puts them out of order. */
static hl_point on_a_circle(test_random *random)
{
    const double angle = draw_between(random, 0, 2 * M_PI);
    return (hl_point){0, 0.1 + 3.7 * cos(angle), 0.3 + 3.7 * sin(angle)};
}

static hl_point on_a_parallel(test_random *random)
{
    return (hl_point){0, draw_between(random, -180, 180), 41.3};
}

/* From nanometres to half the globe away from (13, 52), or from its antipode. */
static hl_point at_any_scale(test_random *random)
{
    const double scale = 37 * pow(10, draw_between(random, -15, 0));
    const bool far = draw_below(random, 2);
    return (hl_point){0, (far ? -167 : 13) + scale * draw_between(random, -1, 1),
                      (far ? -52 : 52) + scale * draw_between(random, -1, 1)};
}

TestEachIndex(radius, reported_distances_on_the_plane)
{
    test_random random = {12};
    for (test_shape shape = 0; shape < SHAPE_COUNT; shape++) {
        const hl_point site = shape_point(shape, &random);
        check_every_distance(shape_facilities(shape, POINT_COUNT, &random), site, options);
    }
    check_every_distance(shape_scatter(on_a_circle, POINT_COUNT, &random), (hl_point){0, 0.1, 0.3},
                         options);
}

Test(radius, reported_distances_on_the_sphere)
{
    const hl_load_options sphere = {.metric = HL_SPHERE};
    test_random random = {13};
    check_every_distance(shape_scatter(at_any_scale, POINT_COUNT, &random), (hl_point){0, 13, 52},
                         &sphere);
    for (int pole = -90; pole <= 90; pole += 180)
        check_every_distance(shape_scatter(on_a_parallel, POINT_COUNT, &random),
                             (hl_point){0, 0, pole}, &sphere);
}

Test(radius, the_exact_disc_stays_in)
{
    /* A Pythagorean triple whose squares round so that the reported distance is too great. */
    scene world = scene_open(POINTS({601150897, 463824504}), POINTS({0, 0}), NULL);
    hl_query query = scene_query(&world, HL_RANGE, site_new(0, 0), 0);
    hl_result result;
    query.radius = 759286225;
    scene_require_keys(&world, query, KEYS(1));
    require_ok(hl_run(world.db.reader, &query, &result));
    require(result.rows[0].distance > query.radius, "it is reported as %.17g",
            result.rows[0].distance);
    scene_close(&world);
}
