/* RANN: the cases that other libraries have got wrong, for every algorithm, and its refusals. */
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/expect.h"
#include "tests/support/oracle.h"
#include "tests/support/scene.h"
#include "tests/vortree/each_index.h"

static const double factors[] = {1, 1 + DBL_EPSILON, 1.5, 2, HL_MAX_FACTOR};

static hl_query rann(const scene *world, hl_site site, double factor)
{
    hl_query query = scene_bichromatic(world, site, 0);
    query.kind = HL_RANN;
    query.factor = factor;
    return query;
}

TestEachIndex(rann, ties_count_for_the_query)
{
    scene world = scene_open(POINTS({1, 0}, {-1, 0}), POINTS({0, 0}), options);
    scene_require_keys(&world, rann(&world, site_stored(1), 1), KEYS(1));
    scene_require_keys(&world, rann(&world, site_stored(2), 1), KEYS(1));
    scene_require_keys(&world, rann(&world, site_new(0, 2), 2), KEYS(1));
    scene_require_keys(&world, rann(&world, site_new(0, 2), nextafter(2, 1)), NULL, 0);
    scene_require_keys(&world, rann(&world, site_new(0, 1 + DBL_EPSILON), 1), NULL, 0);
    scene_require_keys(&world, rann(&world, site_new(0, 1 + DBL_EPSILON), 1 + DBL_EPSILON),
                       KEYS(1));
    scene_close(&world);
}

TestEachIndex(rann, facilities_at_one_location_share_their_users)
{
    scene world = scene_open(POINTS({4, 2}, {4, 2}, {4, 2}), POINTS({4, 2}, {0, 0}), options);
    for (int64_t key = 1; key <= 3; key++)
        scene_require_keys(&world, rann(&world, site_stored(key), 1), KEYS(1, 2));
    scene_require_keys(&world, rann(&world, site_new(4, 3), HL_MAX_FACTOR), KEYS(2));
    scene_close(&world);
}

TestEachIndex(rann, a_lone_facility_has_all_users)
{
    point_set users = POINTS({1, 1}, {-5, 0}, {0, 1e6}, {3e15, -1e15}, {-1e30, 1e30});
    scene world = scene_open(POINTS({1, 1}), users, options);
    for (size_t i = 0; i < COUNT_OF(factors); i++)
        scene_require_rows(&world, rann(&world, site_stored(1), factors[i]), users);
    scene_close(&world);
}

enum { COPIES = 100000 };

static point_set two_heaps(double first_x, double second_x)
{
    point_set set = {test_array(2 * (size_t)COPIES, sizeof(hl_point)), 2 * (size_t)COPIES};
    for (size_t i = 0; i < set.count; i++)
        set.points[i] = (hl_point){(int64_t)i + 1, i < COPIES ? first_x : second_x, 0};
    return set;
}

/* The first stack of coincident users is exactly on the pruning circle of the second stack of
 * facilities. */
TestEachIndex(rann, coincident_facilities_and_users)
{
    scene world = scene_open(two_heaps(0, 9), two_heaps(6, 7), options);
    hl_query query = rann(&world, site_stored(1), 2);
    query.count_only = true;
    for (size_t i = 0; (query.algorithm = hl_algorithm_name(HL_RANN, i)); i++) {
        if (strcmp(query.algorithm, "brute") == 0) /* 3e10 comparisons */
            continue;
        if ((strcmp(query.algorithm, "voronoi") == 0) != (options != NULL))
            continue;
        const int strategies = strcmp(query.algorithm, "standard") == 0 ? 3 : 1;
        for (int strategy = 0; strategy < strategies; strategy++) {
            hl_result result;
            query.strategy = (hl_strategy)strategy;
            require_ok(hl_run(world.db.reader, &query, &result));
            require(result.count == COPIES, "%s, strategy %d", query.algorithm, strategy);
        }
    }
    scene_close(&world);
}

static void check_from_every_facility(const hl_load_options *options, point_set facilities,
                                      point_set users)
{
    scene world = scene_open(facilities, users, options);
    for (size_t i = 0; i < facilities.count; i++) {
        oracle view = oracle_open(facilities, &users, facilities.points[i], true);
        for (size_t j = 0; j < COUNT_OF(factors); j++) {
            hl_query query = rann(&world, site_stored(facilities.points[i].key), factors[j]);
            point_set rows = oracle_answer(&view, &query);
            scene_require_rows(&world, query, rows);
            free(rows.points);
        }
        oracle_close(&view);
    }
    scene_close(&world);
}

static point_set lattice(size_t columns, size_t count, double x, double y, double step)
{
    point_set set = {test_array(count, sizeof(hl_point)), count};
    for (size_t i = 0; i < count; i++) {
        const size_t column = i % columns, row = i / columns;
        set.points[i] =
            (hl_point){(int64_t)i + 1, x + (double)column * step, y + (double)row * step};
    }
    return set;
}

TestEachIndex(rann, a_line_a_lattice_and_a_circle)
{
    check_from_every_facility(options, lattice(20, 20, 0, 0, 3), lattice(70, 70, -5, 0, 1));
    check_from_every_facility(options, lattice(5, 25, 0, 0, 3), lattice(13, 169, 0, 0, 1));
    check_from_every_facility(options,
                              POINTS({0, 0}, {5, 0}, {4, 3}, {3, 4}, {0, 5}, {-3, 4}, {-4, 3},
                                     {-5, 0}, {-4, -3}, {-3, -4}, {0, -5}, {3, -4}, {4, -3}),
                              lattice(13, 169, -6, -6, 1));
}

TestEachIndex(rann, points_close_together_far_from_the_origin)
{
    const double x = 470121, y = 5118838.1, ulp = nextafter(y, INFINITY) - y;
    check_from_every_facility(options, lattice(7, 50, x, y, 0.1), lattice(8, 64, x, y, 0.07));
    check_from_every_facility(options, POINTS({x, y}, {x, y + ulp}),
                              lattice(6, 36, x - ulp, y - ulp, ulp));
}

TestEachIndex(rann, refusals)
{
    scene world = scene_open(POINTS({0, 0}), POINTS({1, 1}), options);
    const double wrong[] = {nextafter(1, 0), 0, -2, NAN, INFINITY, 2 * HL_MAX_FACTOR};
    hl_result result;
    for (size_t i = 0; hl_algorithm_name(HL_RANN, i); i++) {
        hl_query query = rann(&world, site_stored(1), 2);
        query.algorithm = hl_algorithm_name(HL_RANN, i);
        for (size_t j = 0; j < COUNT_OF(wrong); j++) {
            query.factor = wrong[j];
            require_error(hl_run(world.db.reader, &query, &result), HL_INVALID, "factor must be");
        }
        query.factor = 2;
        query.users = NULL;
        require_error(hl_run(world.db.reader, &query, &result), HL_INVALID, "layer of users");
    }
    hl_query query = rann(&world, site_stored(1), 2);
    query.algorithm = "standard";
    query.strategy = (hl_strategy)(HL_AGGRESSIVE_FILTERING + 1);
    require_error(hl_run(world.db.reader, &query, &result), HL_INVALID, "no strategy 3");
    scene_close(&world);
}
