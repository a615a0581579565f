/* Cases that other spatial libraries have got wrong, each for every algorithm. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/expect.h"
#include "tests/support/scene.h"
#include "tests/vortree/each_index.h"

static point_set grid(size_t columns, size_t rows, double step_x, double step_y)
{
    point_set set = {test_array(columns * rows, sizeof(hl_point)), 0};
    for (size_t row = 0; row < rows; row++)
        for (size_t column = 0; column < columns; column++, set.count++)
            set.points[set.count] =
                (hl_point){(int64_t)set.count + 1, (double)column * step_x, (double)row * step_y};
    return set;
}

/* No point is lost or merged, and every answer from every facility is the oracle's. */
static void check_from_every_facility(const hl_load_options *options, point_set facilities,
                                      point_set users)
{
    scene world = scene_open(facilities, users, options);
    test_db_require_points(&world.db, "f", facilities);
    scene_check_site(&world, site_new(users.points[0].x, users.points[0].y));
    scene_check_box(&world, point_set_box(users));
    /* From here on, only the algorithms to which the index makes a difference. */
    if (options)
        setenv("ALGO", "vr csd voronoi", false);
    for (size_t i = 0; i < facilities.count; i++)
        scene_check_site(&world, site_stored(facilities.points[i].key));
    scene_close(&world);
}

TestEachIndex(cases, a_user_midway_belongs_to_both_facilities)
{
    scene world = scene_open(POINTS({1, 0}, {-1, 0}), POINTS({0, 0}), options);
    scene_require_keys(&world, scene_bichromatic(&world, site_stored(1), 1), KEYS(1));
    scene_require_keys(&world, scene_bichromatic(&world, site_stored(2), 1), KEYS(1));
    scene_require_keys(&world, scene_bichromatic(&world, site_new(0, 1), 1), KEYS(1));
    hl_site farther = site_new(0, nextafter(1, 2));
    scene_require_keys(&world, scene_bichromatic(&world, farther, 2), NULL, 0);
    scene_close(&world);
}

TestEachIndex(cases, three_points_at_one_place_each_have_the_other_two)
{
    scene world = scene_open(POINTS({4, 2}, {4, 2}, {4, 2}), POINTS({0, 0}), options);
    scene_require_keys(&world, scene_query(&world, HL_RKNN, site_stored(1), 1), KEYS(2, 3));
    scene_require_keys(&world, scene_query(&world, HL_RKNN, site_stored(2), 1), KEYS(1, 3));
    scene_require_keys(&world, scene_query(&world, HL_RKNN, site_stored(3), 1), KEYS(1, 2));
    scene_close(&world);
}

TestEachIndex(cases, a_lone_facility_has_all_users)
{
    point_set users = POINTS({1, 1}, {-5, 0}, {0, 1e6}, {3e15, -1e15}, {-1e30, 1e30});
    scene world = scene_open(POINTS({1, 1}), users, options);
    static const uint64_t ks[] = {1, 2, 1000, UINT64_MAX};
    for (size_t i = 0; i < COUNT_OF(ks); i++)
        scene_require_rows(&world, scene_bichromatic(&world, site_stored(1), ks[i]), users);
    scene_close(&world);
}

enum { COPIES = 100000 };

/* Keys 1 to COPIES at the origin, and as many more at (10, 0). */
static point_set two_heaps(void)
{
    point_set set = grid(COPIES, 2, 0, 0);
    for (size_t i = COPIES; i < set.count; i++)
        set.points[i].x = 10;
    return set;
}

TestEachIndex(cases, heaps_of_facilities)
{
    scene world = scene_open(two_heaps(), POINTS({1, 0}, {5, 0}, {9, 0}), options);
    hl_site first = site_stored(1);
    scene_require_keys(&world, scene_query(&world, HL_KNN, first, 3), KEYS(2, 3, 4));
    scene_require_keys(&world, scene_bichromatic(&world, first, 1), KEYS(1, 2));
    scene_require_keys(&world, scene_bichromatic(&world, first, COPIES), KEYS(1, 2));
    scene_require_keys(&world, scene_bichromatic(&world, first, COPIES + 1), KEYS(1, 2, 3));

    /* By the definition this takes 2e10 comparisons. */
    static const char *const fast[] = {"auto", "vr", "csd"};
    point_set same_place = {world.facilities.points + 1, COPIES - 1};
    for (size_t i = 0; i < (options ? COUNT_OF(fast) : 1); i++) {
        world.only_algorithm = fast[i];
        scene_require_rows(&world, scene_query(&world, HL_RKNN, first, 1), same_place);
    }
    scene_close(&world);
}

TestEachIndex(cases, heaps_of_users)
{
    scene world = scene_open(POINTS({1, 0}, {9, 0}), two_heaps(), options);
    point_set second_heap = {world.users.points + COPIES, COPIES};
    scene_require_rows(&world, scene_bichromatic(&world, site_stored(2), 1), second_heap);
    scene_close(&world);
}

TestEachIndex(cases, points_on_one_line)
{
    check_from_every_facility(options, grid(50, 1, 1, 0), grid(110, 1, 0.5, 0));
    check_from_every_facility(options, grid(1, 20, 0, 0.1), grid(1, 50, 0, 0.05));
}

TestEachIndex(cases, square_lattice)
{
    check_from_every_facility(options, grid(8, 8, 1, 1), grid(16, 16, 0.5, 0.5));
}

static point_set circle_and_centre(void)
{
    return POINTS({0, 0}, {5, 0}, {4, 3}, {3, 4}, {0, 5}, {-3, 4}, {-4, 3}, {-5, 0}, {-4, -3},
                  {-3, -4}, {0, -5}, {3, -4}, {4, -3});
}

TestEachIndex(cases, circle_of_radius_five_and_its_centre)
{
    check_from_every_facility(options, circle_and_centre(), circle_and_centre());

    scene world = scene_open(circle_and_centre(), POINTS({0, 0}), options);
    hl_query nearest = scene_query(&world, HL_KNN, site_stored(1), 2);
    scene_require_keys(&world, nearest, KEYS(2, 3));
    nearest.ties = true;
    scene_require_rows(&world, nearest, (point_set){world.facilities.points + 1, 12});
    hl_query disc = scene_query(&world, HL_RANGE, site_stored(1), 0);
    disc.radius = 5;
    scene_require_rows(&world, disc, world.facilities);
    disc.radius = nextafter(5, 0);
    scene_require_keys(&world, disc, KEYS(1));
    scene_close(&world);
}

TestEachIndex(cases, fifty_points_within_a_metre_far_from_the_origin)
{
    test_random random = {5};
    point_set facilities = shape_facilities(SHAPE_OFFSET, 50, &random);
    check_from_every_facility(options, facilities, shape_users(SHAPE_OFFSET, 50, &random));
}

TestEachIndex(cases, two_points_one_ulp_apart)
{
    double x = 470121, y = 5118838.1, above = nextafter(y, INFINITY);
    scene world = scene_open(POINTS({x, y}, {x, above}), POINTS({-1e9, y}, {1e9, above}), options);
    scene_require_keys(&world, scene_bichromatic(&world, site_stored(1), 1), KEYS(1));
    scene_require_keys(&world, scene_bichromatic(&world, site_stored(2), 1), KEYS(2));
    scene_close(&world);
    check_from_every_facility(options, POINTS({x, y}, {x, above}),
                              POINTS({x, y}, {x, above}, {0, 0}));
}

TestEachIndex(cases, a_box_is_not_rounded_to_floats)
{
    scene world = scene_open(POINTS({470121, 5118838.1}), POINTS({0, 0}), options);
    hl_query query = scene_query(&world, HL_BOX, site_new(0, 0), 0);
    query.box = (hl_box){470120, 5118838.3, 470122, 5118838.4};
    scene_require_keys(&world, query, NULL, 0);
    query.box.y0 = nextafter(5118838.1, INFINITY);
    scene_require_keys(&world, query, NULL, 0);
    query.box.y0 = 5118838.1;
    scene_require_keys(&world, query, KEYS(1));
    scene_close(&world);
}

TestEachIndex(cases, queries_leave_the_page_file_unchanged)
{
    scene world = scene_open(grid(20, 20, 1, 1), grid(20, 20, 0.7, 0.9), options);
    world.largest_k = options ? 10 : world.largest_k;
    size_t size_before, size_after;
    char *before = test_db_file(&world.db, "pages", &size_before);
    test_db_read(&world.db, &(hl_pool_options){.pages = 2});
    scene_check_site(&world, site_stored(42));
    scene_check_box(&world, (hl_box){2, 3, 9, 9});
    test_db_require_points(&world.db, "u", world.users);
    scene_close(&world);

    char *after = test_db_file(&world.db, "pages", &size_after);
    cr_assert(size_before > 0 && size_after == size_before);
    cr_assert(memcmp(before, after, size_before) == 0);
    free(before);
    free(after);
}
