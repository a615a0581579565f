/* The sphere: known answers, distances, refusals, and the oracle's rows all over the globe. */
#include <math.h>
#include <stdlib.h>

#include "geometry/kernels.h"
#include "geometry/metric.h"
#include "tests/support/expect.h"
#include "tests/support/model.h"
#include "tests/support/oracle.h"
#include "tests/support/scene.h"

/* After criterion.h, whose Test macro it would otherwise break. */
#include <criterion/parameterized.h>

#define METRE (180 / (M_PI * HL_EARTH_RADIUS))

static const hl_load_options on_sphere = {.metric = HL_SPHERE};

static double steps(test_random *random, size_t each_way, double step)
{
    return step * ((double)draw_below(random, 2 * each_way + 1) - (double)each_way);
}

static hl_point globe(test_random *random)
{
    double x = draw_between(random, -360, 360);
    return (hl_point){0, x, asin(draw_between(random, -1, 1)) * 180 / M_PI};
}

static hl_point poles(test_random *random)
{
    double x = steps(random, 48, 7.5), y = 90 - pow(10, draw_between(random, -16, 1));
    return (hl_point){0, x, draw_below(random, 3) ? y : -y};
}

static hl_point antimeridian(test_random *random)
{
    double x = 180 + steps(random, 10, 0.125), y = steps(random, 10, 0.125);
    return (hl_point){0, draw_below(random, 2) ? x : -x, y};
}

static hl_point graticule(test_random *random)
{
    double x = steps(random, 24, 15);
    return (hl_point){0, x, steps(random, 6, 15)};
}

static hl_point street(test_random *random, double step)
{
    double x = -0.1367 + steps(random, 15, step);
    return (hl_point){0, x, 51.5133 + steps(random, 15, step)};
}

static hl_point metres(test_random *random)
{
    return street(random, METRE);
}

static hl_point millimetres(test_random *random)
{
    return street(random, METRE / 1000);
}

/* As close as unit vectors can be, so that rounding lifts them well off the surface. */
static hl_point nanometres(test_random *random)
{
    return street(random, METRE / 1e9);
}

static hl_point antipodes(test_random *random)
{
    hl_point p = street(random, METRE * pow(10, steps(random, 1, 2) - 1));
    return draw_below(random, 2) ? p : (hl_point){0, p.x + 180, -p.y};
}

static hl_point magnitudes(test_random *random)
{
    double x = steps(random, 2, pow(10, draw_between(random, -51, 1.6)));
    double y = steps(random, 2, pow(10, draw_between(random, -51, 1.6)));
    return (hl_point){0, legal_coordinate(x), legal_coordinate(y)};
}

static hl_point equator(test_random *random)
{
    return (hl_point){0, steps(random, 720, 0.5), 0};
}

static const struct {
    const char *name;
    hl_point (*facility)(test_random *), (*user)(test_random *);
} worlds[] = {{"globe", globe, globe},
              {"poles", poles, poles},
              {"antimeridian", antimeridian, antimeridian},
              {"graticule", graticule, graticule},
              {"metres", metres, metres},
              {"millimetres", millimetres, millimetres},
              {"nanometres", nanometres, antipodes},
              {"antipodes", antipodes, antipodes},
              {"magnitudes", magnitudes, magnitudes},
              {"equator", equator, graticule},
              {"one street for the globe", metres, globe}};

static hl_point any_of(point_set set, test_random *random)
{
    return set.points[draw_below(random, set.count)];
}

static void check_scene(const scene *world, test_random *random)
{
    hl_point user = any_of(world->users, random);
    scene_check_site(world, site_stored(any_of(world->facilities, random).key));
    scene_check_site(world, draw_below(random, 3)
                                ? site_new(user.x, user.y)
                                : site_new(user.x + (user.x > 0 ? -180 : 180), -user.y));
    for (size_t i = 0; i < 6; i++) {
        hl_point a = any_of(world->facilities, random), b = any_of(world->facilities, random);
        scene_check_box(world, (hl_box){a.x, fmin(a.y, b.y), b.x, fmax(a.y, b.y)});
    }
}

/* Deletes a third of the points and moves another third. */
static void churn(scene *world, const char *layer, point_set *set, hl_point (*place)(test_random *),
                  test_random *random)
{
    hl_txn *txn;
    require_ok(hl_begin(world->db.db, &txn));
    for (size_t i = set->count / 3; i-- > 0;) {
        require_ok(hl_delete(txn, layer, test_id_of(set->points[--set->count].key).text));
        hl_point moved = place(random);
        moved.key = set->points[i].key;
        set->points[i] = moved;
        test_id id = test_id_of(moved.key);
        require_ok(
            hl_insert(txn, layer, &(hl_row){.id = id.text, .x = moved.x, .y = moved.y}, true));
    }
    require_ok(hl_commit(txn));
    test_db_read(&world->db, &(hl_pool_options){.pages = 2});
}

/* A facility's influence is the size of its answer, which check_scene holds against the oracle. */
static void check_influence(const scene *world, uint64_t k, double factor)
{
    hl_query one = scene_bichromatic(world, site_stored(0), k);
    one.kind = k > 0 ? HL_RKNN : HL_RANN;
    one.factor = factor;
    one.count_only = true;
    hl_influence_query all = {.layer = one.layer, .users = one.users, .k = k, .factor = factor};
    hl_influence_result ranking;
    require_ok(hl_influence(world->db.reader, &all, &ranking));
    require(ranking.count == world->facilities.count, "%s: %zu rows", world->label, ranking.count);
    for (size_t i = 0; i < ranking.count; i += 1 + ranking.count / 20) {
        hl_result result;
        one.site.key = ranking.rows[i].facility.key;
        require_ok(hl_run(world->db.reader, &one, &result));
        require(result.count == ranking.rows[i].count, "%s: row %zu at k %d, factor %g",
                world->label, i, (int)k, factor);
    }
}

ParameterizedTestParameters(sphere, answers_are_the_oracles)
{
    static size_t trials[COUNT_OF(worlds)];
    for (size_t i = 0; i < COUNT_OF(trials); i++)
        trials[i] = i;
    return cr_make_param_array(size_t, trials, COUNT_OF(trials));
}

/* SEED in the environment tries other data, and moves the kernel sets on to other worlds. */
ParameterizedTest(const size_t *given, sphere, answers_are_the_oracles)
{
    static const size_t sizes[][2] = {{1, 10}, {5, 100}, {300, 150}};
    const uint64_t seed = test_setting("SEED", 0);
    size_t sets = 1;
    while (kernels_available(sets))
        sets++;
    setenv("HINTERLAND_KERNELS", kernels_available((seed + *given) % sets)->name, 0);
    test_random random = {seed * COUNT_OF(worlds) + *given};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        point_set facilities = shape_scatter(worlds[*given].facility, sizes[i][0], &random);
        point_set users = shape_scatter(worlds[*given].user, sizes[i][1], &random);
        scene world = scene_open(facilities, users, &on_sphere);
        world.label = worlds[*given].name;
        world.largest_k = 33;
        world.only_algorithm = facilities.count > 5 ? "auto" : NULL;
        check_scene(&world, &random);
        check_influence(&world, 3, 0);
        check_influence(&world, 0, 2);
        churn(&world, "f", &world.facilities, worlds[*given].facility, &random);
        churn(&world, "u", &world.users, worlds[*given].user, &random);
        check_scene(&world, &random);
        scene_close(&world);
    }
}

static double distance_between(hl_point a, hl_point b)
{
    scene world = scene_open(POINTS({b.x, b.y}), POINTS({0, 0}), &on_sphere);
    hl_query query = scene_query(&world, HL_KNN, site_new(a.x, a.y), 1);
    hl_result result;
    require_ok(hl_run(world.db.reader, &query, &result));
    double distance = result.rows[0].distance;
    scene_close(&world);
    return distance;
}

/* The scenes hold every distance that they see against haversines; these need no formula. */
Test(sphere, distances_along_great_circles_are_their_degrees)
{
    static const double cases[][5] = {
        {0, 60, 0, 61, 1},        {179.9, 0, -179.9, 0, 0.2},
        {180, 33, -180, 33, 0},   {10, 90, -77, 90, 0},
        {350, -5, -10, -5, 0},    {0, 90, 0, -90, 180},
        {20, 30, -160, -30, 180}, {0, 89, 180, 89, 2},
        {45, 0, 135, 71, 90},     {7, 50, 7, 50 + METRE / 1000, METRE / 1000}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        hl_point a = {0, cases[i][0], cases[i][1]}, b = {0, cases[i][2], cases[i][3]};
        double wanted = cases[i][4] / METRE, found = distance_between(a, b);
        require(fabs(found - wanted) <= (wanted > 0 ? 1e-8 : 0), "case %zu: %.17g", i, found);
        require(fabs(oracle_distance(HL_SPHERE, a, b) - wanted) <= 1e-8, "case %zu", i);
    }
}

Test(sphere, unit_vectors_are_within_a_few_roundings)
{
    test_random random = {1};
    for (size_t i = 0; i < 20000; i++) {
        hl_point p = worlds[i % COUNT_OF(worlds)].facility(&random);
        long double lon = p.x * M_PIl / 180, lat = p.y * M_PIl / 180;
        vec at = metric_position(HL_SPHERE, p.x, p.y);
        long double error = fabsl(at.x - cosl(lat) * cosl(lon)) +
                            fabsl(at.y - cosl(lat) * sinl(lon)) + fabsl(at.z - sinl(lat));
        require(error < 0x1p-50, "%.17g,%.17g is off by %Lg", p.x, p.y, error);
    }
}

Test(sphere, a_degree_of_longitude_is_shorter_in_the_north)
{
    scene world = scene_open(POINTS({0, 61}, {1.5, 60}), POINTS({0, 0}), &on_sphere);
    scene_require_keys(&world, scene_query(&world, HL_KNN, site_new(0, 60), 2), KEYS(2, 1));
    scene_close(&world);
    double metres_east = distance_between((hl_point){0, 0, 60}, (hl_point){0, 1.5, 60});
    require(round(metres_east / 1000) == 83, "%g m", metres_east);
}

static void require_box(point_set points, hl_box area, const int64_t *keys, size_t count)
{
    scene world = scene_open(points, POINTS({0, 0}), &on_sphere);
    hl_query query = scene_query(&world, HL_BOX, site_new(0, 0), 0);
    query.box = area;
    scene_require_keys(&world, query, keys, count);
    scene_close(&world);
}

Test(sphere, a_box_crosses_the_antimeridian)
{
    require_box(POINTS({179.9, 0}, {-179.9, 0}, {0, 0}), (hl_box){179, -1, -179, 1}, KEYS(1, 2));
    require_box(POINTS({-180, 0}, {180, 0}, {181, 0}), (hl_box){170, -1, 180, 1}, KEYS(1, 2));
}

Test(sphere, a_box_whose_edges_are_over_a_turn_apart_has_its_own_centre)
{
    require_box(POINTS({21, 0}, {90, 0}, {-5, 0}, {200, 0}), (hl_box){350, -1, -170, 1},
                KEYS(2, 1, 3));
}

Test(sphere, a_box_that_is_a_hair_short_of_a_turn_is_not_empty)
{
    require_box(POINTS({10, 0}, {170, 0}), (hl_box){360, -1, -1e-20, 1}, KEYS(2, 1));
}

Test(sphere, a_box_that_reaches_a_pole_holds_it_at_any_longitude)
{
    require_box(POINTS({5, 90}, {120, 90}, {120, 89}), (hl_box){0, 80, 10, 90}, KEYS(1, 2));
    require_box(POINTS({-60, -90}, {5, 90}), (hl_box){0, -90, 10, 0}, KEYS(1));
}

/* Chords would put the user in: 2 sin 25 * 2 is more than 2 sin 55. */
Test(sphere, the_factor_is_one_of_arcs)
{
    scene world = scene_open(POINTS({160, 0}), POINTS({110, 0}, {100, 0}), &on_sphere);
    hl_query query = scene_bichromatic(&world, site_new(0, 0), 0);
    query.kind = HL_RANN;
    query.factor = 2;
    scene_require_keys(&world, query, KEYS(2));
    scene_close(&world);
}

Test(sphere, metrics_do_not_mix)
{
    scene world = scene_open(POINTS({0, 0}), POINTS({1, 1}), &on_sphere);
    test_db_load(&world.db, "flat", world.users, NULL);
    test_db_read(&world.db, NULL);
    const hl_layer *both[] = {test_db_layer(&world.db, "f"), test_db_layer(&world.db, "flat")};
    for (size_t i = 0; i < 4; i++) {
        hl_query query = {.kind = i < 2 ? HL_RKNN : HL_RANN,
                          .layer = both[i % 2],
                          .users = both[1 - i % 2],
                          .site = site_new(0, 0),
                          .k = 1,
                          .factor = 2};
        hl_influence_query all = {.layer = query.layer, .users = query.users, .k = 1};
        hl_result result;
        hl_influence_result ranking;
        require_error(hl_run(world.db.reader, &query, &result), HL_INVALID, "different metrics");
        require_error(hl_influence(world.db.reader, &all, &ranking), HL_INVALID,
                      "different metrics");
    }
    scene_close(&world);
}
