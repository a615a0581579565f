/* Sites and factors that are aimed to miss a tie by every share from 2^-8 to one rounding, so that
 * each margin of `auto` is tried from both sides. SEED tries others. */
#include <math.h>
#include <stdlib.h>

#include "tests/support/expect.h"
#include "tests/support/kernels.h"
#include "tests/support/model.h"
#include "tests/support/oracle.h"
#include "tests/support/scene.h"

/* After criterion.h, whose Test macro it would otherwise break. */
#include <criterion/parameterized.h>

enum { POINT_COUNT = 300, AIMS = 16 };

static const char *const kernel_sets[] = {"avx512", "avx2", "portable"};

/* Around x, y at distances from 10^least to 10^most. */
static const struct spread {
    const char *name;
    hl_metric metric;
    double x, y, least, most;
} spreads[] = {{"plane", HL_PLANE, 0, 0, -1, 0},
               {"plane, far from the origin", HL_PLANE, 4e6, -5e6, -9, 1},
               {"plane, ten magnitudes", HL_PLANE, 0, 0, -5, 5},
               {"plane, all magnitudes", HL_PLANE, 0, 0, -49, 29},
               {"half the globe", HL_SPHERE, 170, 0, 1, 1.95},
               {"centimetres to a town", HL_SPHERE, 33, 47, -7, -2},
               {"around a pole", HL_SPHERE, 0, 89.9, -4, -1},
               {"sphere, all magnitudes", HL_SPHERE, 0, 0, -49, 1.9}};

/* Every fourth point repeats an earlier one. */
static point_set scatter(const struct spread *spread, test_random *random)
{
    point_set set = {test_array(POINT_COUNT, sizeof(hl_point)), POINT_COUNT};
    for (size_t i = 0; i < set.count; i++) {
        double away = pow(10, draw_between(random, spread->least, spread->most));
        double angle = draw_between(random, 0, 2 * M_PI);
        set.points[i] = i % 4 == 3 ? set.points[draw_below(random, i)]
                                   : (hl_point){0, legal_coordinate(spread->x + away * cos(angle)),
                                                legal_coordinate(spread->y + away * sin(angle))};
        set.points[i].key = (int64_t)i + 1;
    }
    return set;
}

static double nearly(double value, test_random *random)
{
    return value * (1 + ldexp(draw_between(random, -1, 1), -8 - (int)draw_below(random, 48)));
}

static double kth_distance(const scene *world, hl_point user, size_t k)
{
    oracle view = oracle_open_on(world->metric, world->facilities, NULL, user, false);
    double distance = oracle_distance(world->metric, user, view.subjects.points[k - 1]);
    oracle_close(&view);
    return distance;
}

/* On the sphere along the meridian, towards the equator and if need be over the other pole. */
static hl_point away_from(hl_metric metric, hl_point p, double distance, test_random *random)
{
    if (metric == HL_PLANE) {
        double angle = draw_between(random, 0, 2 * M_PI);
        return (hl_point){0, legal_coordinate(p.x + distance * cos(angle)),
                          legal_coordinate(p.y + distance * sin(angle))};
    }
    double y = p.y - copysign(distance / HL_EARTH_RADIUS * 180 / M_PI, p.y);
    if (fabs(y) <= 90)
        return (hl_point){0, p.x, legal_coordinate(y)};
    return (hl_point){0, p.x - copysign(180, p.x), copysign(180, y) - y};
}

static void check(const scene *world, hl_point site, uint64_t k, double factor)
{
    hl_query query = scene_bichromatic(world, site_new(site.x, site.y), k);
    query.kind = k > 0 ? HL_RKNN : HL_RANN;
    query.factor = factor;
    oracle view = oracle_open_on(world->metric, world->facilities, &world->users, site, false);
    point_set rows = oracle_answer(&view, &query);
    scene_require_rows(world, query, rows);
    free(rows.points);
    oracle_close(&view);
}

static void aim(const scene *world, test_random *random)
{
    hl_point user = world->users.points[draw_below(random, POINT_COUNT)];
    size_t k = 1 + draw_below(random, 1U << draw_below(random, 8));
    double distance = nearly(kth_distance(world, user, k), random);
    check(world, away_from(world->metric, user, distance, random), k, 0);

    hl_point site = world->facilities.points[draw_below(random, POINT_COUNT)];
    double nearest = kth_distance(world, user, 1);
    if (draw_below(random, 2))
        site =
            away_from(world->metric, user,
                      fmin(nearest * (1 + pow(10, draw_between(random, -9, 0))), distance), random);
    site.key = 0;
    double tie = oracle_distance(world->metric, user, site) / nearest;
    check(world, site, 0, fmin(fmax(nearly(tie, random), 1), HL_MAX_FACTOR));
}

ParameterizedTestParameters(near_ties, auto_is_exact)
{
    static size_t trials[COUNT_OF(spreads) * COUNT_OF(kernel_sets)];
    for (size_t i = 0; i < COUNT_OF(trials); i++)
        trials[i] = i;
    return cr_make_param_array(size_t, trials, COUNT_OF(trials));
}

ParameterizedTest(const size_t *given, near_ties, auto_is_exact)
{
    const struct spread *spread = &spreads[*given % COUNT_OF(spreads)];
    test_use_kernels(kernel_sets[*given / COUNT_OF(spreads)]);
    test_random random = {(test_setting("SEED", 0) << 8) + *given};
    point_set facilities = scatter(spread, &random);
    scene world = scene_open(facilities, scatter(spread, &random),
                             &(hl_load_options){.metric = spread->metric});
    world.label = spread->name;
    world.only_algorithm = "auto";
    for (size_t i = 0; i < AIMS; i++)
        aim(&world, &random);
    scene_close(&world);
}
