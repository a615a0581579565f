/* Every algorithm, on every index and every shape of data, gives the oracle's rows. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/expect.h"
#include "tests/support/kernels.h"
#include "tests/support/model.h"
#include "tests/support/scene.h"

/* After criterion.h, whose Test macro it would otherwise break. */
#include <criterion/parameterized.h>

static const hl_load_options indexes[] = {{.index = HL_RSTAR}, {.index = HL_VORTREE}};

/* Facilities and users. In pages of 1 KiB, 1,100 points make three levels. */
static const size_t sizes[][2] = {{0, 5}, {1, 50}, {2, 0}, {5, 1100}, {90, 90}, {1100, 250}};

/* The first runs every algorithm; the others run `auto` on one set of kernels. */
static const char *const kernel_sets[] = {NULL, "avx512", "avx2", "portable"};

typedef struct trial {
    test_shape shape;
    size_t kernels;
    size_t index;
} trial;

static hl_point any_of(point_set set, test_random *random)
{
    return set.points[draw_below(random, set.count)];
}

static hl_point on_hull(point_set set, test_random *random)
{
    double angle = draw_between(random, 0, 2 * M_PI), dx = cos(angle), dy = sin(angle);
    hl_point best = set.points[0];
    for (size_t i = 1; i < set.count; i++)
        if ((set.points[i].x - best.x) * dx + (set.points[i].y - best.y) * dy > 0)
            best = set.points[i];
    return best;
}

static hl_site far_outside(point_set set, test_random *random)
{
    hl_box box = point_set_box(set);
    double reach = (box.x1 - box.x0 + box.y1 - box.y0) * pow(10, draw_between(random, 0, 6));
    double angle = draw_between(random, 0, 2 * M_PI);
    return site_new(legal_coordinate(box.x0 + reach * cos(angle)),
                    legal_coordinate(box.y0 + reach * sin(angle)));
}

static void check_with_any_pool(scene *world, hl_site site, test_random *random)
{
    static const uint64_t pool_sizes[] = {2, 3, 10, 0};
    hl_pool_options pool = {.pages = pool_sizes[draw_below(random, COUNT_OF(pool_sizes))]};
    pool.policy = (hl_policy)draw_below(random, HL_RANDOM + 1);
    test_db_read(&world->db, &pool);
    scene_check_site(world, site);
}

static void check_scene(scene *world, test_shape shape, test_random *random)
{
    point_set facilities = world->facilities;
    hl_point place = shape_point(shape, random);
    check_with_any_pool(world, site_new(place.x, place.y), random);
    scene_check_box(world, point_set_box(facilities));
    if (facilities.count == 0)
        return;

    test_id id = test_id_of(any_of(facilities, random).key);
    check_with_any_pool(world, (hl_site){.kind = HL_SITE_ID, .id = id.text}, random);
    check_with_any_pool(world, site_stored(on_hull(facilities, random).key), random);
    check_with_any_pool(world, far_outside(facilities, random), random);
    place = any_of(facilities, random);
    check_with_any_pool(world, site_new(place.x, place.y), random);

    for (size_t i = 0; i < 6; i++) {
        hl_point corners[3];
        for (size_t j = 0; j < COUNT_OF(corners); j++)
            corners[j] = any_of(facilities, random);
        scene_check_box(world, point_set_box((point_set){corners, 1 + i % 3}));
    }
}

ParameterizedTestParameters(property, answers_are_the_oracles)
{
    static trial trials[SHAPE_COUNT * COUNT_OF(kernel_sets) * COUNT_OF(indexes)];
    size_t count = 0;
    for (size_t index = 0; index < COUNT_OF(indexes); index++)
        for (size_t kernels = 0; kernels < COUNT_OF(kernel_sets); kernels++)
            for (test_shape shape = 0; shape < SHAPE_COUNT; shape++)
                trials[count++] = (trial){shape, kernels, index};
    return cr_make_param_array(trial, trials, count);
}

/* SEED in the environment tries other data. */
ParameterizedTest(trial *given, property, answers_are_the_oracles)
{
    const char *kernels = kernel_sets[given->kernels];
    if (kernels)
        test_use_kernels(kernels);
    test_random random = {test_setting("SEED", 0)};
    random.state = draw_bits(&random) + given->kernels * SHAPE_COUNT + given->shape;

    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        /* Kernels and tree baselines meet three levels on the first index. */
        const bool repeats = given->index > 0 && sizes[i][0] + sizes[i][1] > 1000;
        if (repeats && kernels)
            continue;
        point_set facilities = shape_facilities(given->shape, sizes[i][0], &random);
        point_set users = shape_users(given->shape, sizes[i][1], &random);
        scene world = scene_open(facilities, users, &indexes[given->index]);
        world.label = shape_name(given->shape);
        world.only_algorithm = kernels ? "auto" : NULL;
        world.skips_tree_baselines = repeats;
        /* Mixed magnitudes take exact arithmetic throughout. Smaller scenes have the larger k. */
        if (facilities.count > 1000)
            world.largest_k = given->shape == SHAPE_MAGNITUDES ? 10 : test_effort(150, 10);
        check_scene(&world, given->shape, &random);
        scene_close(&world);
    }
}

/* Here pruning leaves most of both trees unread, which it cannot do on the small scenes. */
Test(property, auto_is_exact_on_large_layers)
{
    static const test_shape shapes[] = {SHAPE_UNIFORM, SHAPE_CLUSTERED, SHAPE_COLLINEAR};
    test_random random = {1};
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        point_set facilities = shape_facilities(shapes[i], 8000, &random);
        scene world = scene_open(facilities, shape_users(shapes[i], 8000, &random), NULL);
        world.label = shape_name(shapes[i]);
        world.only_algorithm = "auto";
        world.largest_k = 33;
        check_scene(&world, shapes[i], &random);
        scene_close(&world);
    }
}
