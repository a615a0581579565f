/* The join and influence against single kNN queries, which the oracle tests vouch for, and their
 * work on shapes that once made it grow without bound. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "geometry/kernels.h"
#include "tests/support/expect.h"
#include "tests/support/kernels.h"
#include "tests/support/model.h"
#include "tests/support/scene.h"

/* After criterion.h, whose Test macro it would otherwise break. */
#include <criterion/parameterized.h>

typedef struct checker {
    const scene *world;
    hl_reader *reader; /* not the join's */
    hl_join_options options;
    size_t seen;
    int64_t last_key;
} checker;

static hl_result ask_alone(const checker *self, hl_point site)
{
    hl_query query = scene_query(self->world, HL_KNN, site_new(site.x, site.y), self->options.k);
    query.ties = self->options.ties;
    query.bounded = self->options.bounded;
    query.radius = self->options.radius;
    hl_result result;
    require_ok(hl_run(self->reader, &query, &result));
    return result;
}

static bool check_answer(void *context, const hl_result *got)
{
    checker *self = context;
    const hl_result wanted = ask_alone(self, got->site);
    require(self->seen++ == 0 || got->site.key > self->last_key, "the sites are out of order");
    self->last_key = got->site.key;
    bool same = got->count == wanted.count && (got->rows == NULL) == self->options.count_only;
    for (size_t i = 0; same && got->rows && i < got->count; i++)
        same = got->rows[i].key == wanted.rows[i].key && got->rows[i].x == wanted.rows[i].x &&
               got->rows[i].y == wanted.rows[i].y &&
               got->rows[i].distance == wanted.rows[i].distance;
    require(same, "%s, k %d, ties %d, radius %g, site %a %a: %d rows, not %d", self->world->label,
            (int)self->options.k, self->options.ties, self->options.radius, got->site.x,
            got->site.y, (int)got->count, (int)wanted.count);
    return true;
}

static double *coordinates_of(point_set set)
{
    double *xy = test_array(2 * set.count + 1, sizeof *xy);
    for (size_t i = 0; i < set.count; i++) {
        xy[2 * i] = set.points[i].x;
        xy[2 * i + 1] = set.points[i].y;
    }
    return xy;
}

static void check_join(const scene *world, hl_join_options options, bool from_array)
{
    checker check = {world, .options = options};
    hl_join *join;
    double *xy = coordinates_of(world->users);
    options.size = sizeof options;
    require_ok(hl_reader_clone(world->db.reader, NULL, &check.reader));
    require_ok(hl_join_open(world->db.reader, test_db_layer(&world->db, "f"), &options, &join));
    require_ok(from_array
                   ? hl_join_array(join, xy, world->users.count, check_answer, &check)
                   : hl_join_layer(join, test_db_layer(&world->db, "u"), check_answer, &check));
    require(check.seen == world->users.count, "%zu answers", check.seen);
    hl_join_close(join);
    hl_reader_close(check.reader);
    free(xy);
}

static int compare_rows(const void *key, const void *row)
{
    const int64_t a = *(const int64_t *)key, b = ((const hl_influence_row *)row)->facility.key;
    return (a > b) - (a < b);
}

/* A facility influences the users among whose k nearest it is, with ties. */
static void check_influence(const scene *world, uint64_t k)
{
    const checker check = {world, world->db.reader, .options = {.k = k, .ties = true}};
    const hl_influence_query query = {test_db_layer(&world->db, "f"),
                                      test_db_layer(&world->db, "u"), .k = k};
    hl_influence_result result;
    require_ok(hl_influence(world->db.reader, &query, &result));
    uint64_t *counts = test_array(result.count + 1, sizeof *counts);
    for (size_t i = 0; i < world->users.count; i++) {
        const hl_result near = ask_alone(&check, world->users.points[i]);
        for (size_t row = 0; row < near.count; row++)
            counts[(const hl_influence_row *)bsearch(&near.rows[row].key, result.rows, result.count,
                                                     sizeof *result.rows, compare_rows) -
                   result.rows]++;
    }
    for (size_t i = 0; i < result.count; i++)
        require(counts[i] == result.rows[i].count, "%s, k %d, row %zu", world->label, (int)k, i);
    free(counts);
}

static void check_scene(scene world, const char *label, test_random *random)
{
    static const uint64_t ks[] = {1, 2, 5, 10, 13, 32, 70};
    world.label = label;
    for (size_t i = 0; i < COUNT_OF(ks); i++) {
        if (world.facilities.count > 50 && draw_below(random, test_effort(2, 4)) != 0)
            continue;
        hl_join_options options = {.k = ks[i], .ties = draw_below(random, 2)};
        options.threads = (uint32_t)draw_below(random, 3);
        options.count_only = draw_below(random, 5) == 0;
        check_join(&world, options, i % 2);
        check_influence(&world, ks[i]);
        /* A radius that is some point's reported distance. */
        const checker probe = {&world, world.db.reader, .options = options};
        const hl_result near =
            ask_alone(&probe, world.users.points[draw_below(random, world.users.count)]);
        options.bounded = true;
        options.radius = near.count > 0 ? near.rows[draw_below(random, near.count)].distance : 1;
        options.k = i % 3 == 0 ? UINT64_MAX : options.k;
        check_join(&world, options, i % 2 == 0);
    }
    scene_close(&world);
}

static hl_point anywhere(test_random *random)
{
    return (hl_point){0, draw_between(random, -120, -75), draw_between(random, 28, 48)};
}

static hl_point in_a_city(test_random *random)
{
    return (hl_point){0, -87 + draw_between(random, 0, 0.2) + draw_between(random, 0, 0.2),
                      41 + draw_between(random, 0, 0.2) + draw_between(random, 0, 0.2)};
}

static hl_point on_a_road(test_random *random)
{
    const double along = draw_between(random, 0, 1);
    return (hl_point){0, -120 + 45 * along, 28 + 20 * along};
}

static hl_point on_a_shore(test_random *random)
{
    const double turn = draw_between(random, 0, 2 * M_PI), out = 5 + sin(5 * turn);
    return (hl_point){0, -98 + out * cos(turn), 38 + out * sin(turn)};
}

static hl_point at_an_address(test_random *random)
{
    return anywhere(&(test_random){draw_below(random, 1 + draw_below(random, 60))});
}

static hl_point partly_at_zero(test_random *random)
{
    return draw_below(random, 20) == 0 ? (hl_point){0} : anywhere(random);
}

static hl_point on_the_globe(test_random *random)
{
    return (hl_point){0, 15 * floor(draw_between(random, -12, 13)),
                      draw_below(random, 2) ? draw_between(random, -90, 90)
                                            : 30 * floor(draw_between(random, -3, 4))};
}

static const struct {
    const char *name;
    hl_point (*facility)(test_random *random), (*user)(test_random *random);
} worlds[] = {{"even", anywhere, anywhere},
              {"city", in_a_city, anywhere},
              {"road", on_a_road, anywhere},
              {"shore", on_a_shore, anywhere},
              {"addresses", at_an_address, anywhere},
              {"postcodes", at_an_address, at_an_address},
              {"zeros", partly_at_zero, partly_at_zero},
              {"globe", on_the_globe, on_the_globe}};

static scene world_of(size_t which, hl_metric metric, size_t facilities, size_t users,
                      test_random *random)
{
    const point_set first = shape_scatter(worlds[which].facility, facilities, random);
    return scene_open(first, shape_scatter(worlds[which].user, users, random),
                      &(hl_load_options){.metric = metric});
}

ParameterizedTestParameters(join, gives_the_rows_of_single_queries)
{
    static size_t kernel_sets[] = {0, 1, 2};
    return cr_make_param_array(size_t, kernel_sets, COUNT_OF(kernel_sets));
}

ParameterizedTest(const size_t *set, join, gives_the_rows_of_single_queries)
{
    static const size_t sizes[][2] = {{0, 3}, {1, 40}, {9, 400}, {500, 400}, {1500, 60}};
    test_use_kernels((const char *[]){"avx512", "avx2", "portable"}[*set]);
    test_random random = {test_setting("SEED", 0) * 3 + *set};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        for (test_shape shape = 0; shape < SHAPE_COUNT; shape++) {
            const size_t fewer = shape == SHAPE_MAGNITUDES ? 4 : 1;
            const point_set facilities = shape_facilities(shape, sizes[i][0] / fewer, &random);
            check_scene(
                scene_open(facilities, shape_users(shape, sizes[i][1] / fewer + 1, &random), NULL),
                shape_name(shape), &random);
        }
        for (size_t w = 0; w < 2 * COUNT_OF(worlds); w++)
            check_scene(world_of(w / 2, w % 2, sizes[i][0], sizes[i][1], &random),
                        worlds[w / 2].name, &random);
    }
}

static hl_stats stats_of(hl_reader *reader)
{
    hl_stats stats = {0};
    hl_stats_add(reader, &stats);
    hl_stats_reset(reader);
    return stats;
}

Test(join, works_in_batches_and_on_pages_when_memory_is_short)
{
    test_random random = {1};
    scene world = world_of(6, HL_PLANE, 12000, 9000, &random);
    world.label = "short of memory";
    for (uint32_t threads = 1; threads <= 3; threads += 2) {
        check_join(&world,
                   (hl_join_options){.k = 4, .ties = true, .threads = threads, .memory = 1 << 20},
                   false);
        const hl_stats stats = stats_of(world.db.reader);
        require(stats.queries == 9000 && stats.total.page_requests > 9000, "it did not use pages");
    }
    check_join(&world, (hl_join_options){.k = 4}, false);
    const hl_stats stats = stats_of(world.db.reader);
    require(stats.queries == 9000 && stats.results == 36000 && stats.total.page_requests < 1000,
            "the counters");
    scene_close(&world);
}

Test(join, fills_the_callers_arrays)
{
    const double facilities[] = {0, 0, 3, 4, 0, 0}, sites[] = {3, 0, 100, 0, NAN, 0};
    hl_join_options options = {.size = sizeof options, .k = 4, .bounded = true, .radius = 4};
    int64_t keys[12];
    double distances[12];
    hl_join *join;
    require_ok(hl_join_open_array(facilities, 3, HL_PLANE, &options, &join));
    require_error(hl_join_nearest(join, sites, 3, keys, distances), HL_INVALID, "site 2: ");
    require_ok(hl_join_nearest(join, sites, 2, keys, distances));
    require(memcmp(keys, (int64_t[]){0, 2, 1, -1, -1, -1, -1, -1}, 8 * sizeof *keys) == 0,
            "the keys");
    require(distances[1] == 3 && distances[2] == 4 && isinf(distances[3]) && isinf(distances[4]),
            "the distances");
    require_error(hl_join_layer(join, NULL, check_answer, NULL), HL_INVALID, "no reader");
    hl_join_close(join);
    require_error(hl_join_open_array(sites, 3, HL_PLANE, &options, &join), HL_INVALID,
                  "facility 2: ");
    options.size = 0;
    require_error(hl_join_open_array(facilities, 3, HL_PLANE, &options, &join), HL_INVALID,
                  "sizeof");
    require_error(hl_join_open_array(facilities, 3, HL_PLANE, NULL, &join), HL_INVALID, "k must");
}

typedef struct stopper {
    double last, limit;
} stopper;

static bool stop_at_limit(void *context, double done)
{
    stopper *self = context;
    require(done >= self->last && done <= 1, "%g after %g", done, self->last);
    self->last = done;
    return done < self->limit;
}

static bool accept_answer(void *context, const hl_result *answer)
{
    (void)answer;
    return context == NULL;
}

Test(join, and_influence_report_progress_and_can_be_stopped)
{
    test_random random = {2};
    scene world = world_of(0, HL_PLANE, 40000, 60000, &random);
    const hl_layer *facilities = test_db_layer(&world.db, "f"),
                   *users = test_db_layer(&world.db, "u");
    stopper stop;
    const hl_join_options options = {
        .size = sizeof options, .k = 2, .progress = stop_at_limit, .context = &stop};
    hl_join *join;
    hl_influence_result result;
    require_ok(hl_join_open(world.db.reader, facilities, &options, &join));
    hl_reader_set_progress(world.db.reader, stop_at_limit, &stop);
    static const double limits[] = {0, 0.2, 0.7, 2};
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        const hl_status expected = limits[i] < 1 ? HL_STOPPED : HL_OK;
        stop = (stopper){0, limits[i]};
        require(hl_join_layer(join, users, accept_answer, NULL) == expected &&
                    stop.last >= fmin(limits[i], 0.9),
                "join");
        stop = (stopper){0, limits[i]};
        require(hl_influence(world.db.reader, &(hl_influence_query){facilities, users, .k = 2},
                             &result) == expected &&
                    stop.last >= fmin(limits[i], 0.9),
                "influence");
    }
    stop.last = 0;
    require_error(hl_join_layer(join, users, accept_answer, &stop), HL_STOPPED, "stopped");
    hl_join_close(join);
    scene_close(&world);
}

static double looks_per_user(size_t which, hl_metric metric, size_t count, hl_influence_query query)
{
    test_random random = {3};
    scene world = world_of(which, metric, count, count, &random);
    hl_influence_result result;
    query.layer = test_db_layer(&world.db, "f");
    query.users = test_db_layer(&world.db, "u");
    require_ok(hl_influence(world.db.reader, &query, &result));
    const hl_stats stats = stats_of(world.db.reader);
    scene_close(&world);
    return (double)stats.total.points_accessed / (double)count;
}

Test(join, influence_looks_at_few_facilities_a_user_on_every_shape)
{
    for (size_t w = 0; w < 2 * COUNT_OF(worlds); w++) {
        const double looks = looks_per_user(w / 2, w % 2, 20000, (hl_influence_query){.k = 10});
        require(looks > 1 && looks < 120, "%s, metric %zu: %g", worlds[w / 2].name, w % 2, looks);
    }
}

/* A disc's edge crosses some sqrt(n) locations' leaves, however many locations it holds. */
Test(join, influence_by_a_factor_is_far_from_quadratic)
{
    static const double factors[] = {1.001, 1.5, 100};
    for (size_t w = 0; w < 4; w++)
        for (size_t i = 0; i < COUNT_OF(factors); i++) {
            const hl_influence_query query = {.factor = factors[i]};
            const double looks = looks_per_user(w, HL_PLANE, 20000, query);
            require(looks < 8 * sqrt(20000), "%s, %g: %g", worlds[w].name, factors[i], looks);
        }
}

/* The first entry and the last differ by all that a tag can change. The nearer is always the later
 * one. */
Test(join, ranks_that_are_not_close_calls_are_in_their_true_order)
{
    static double columns[2 * MAX_RANKED_LIST];
    const box_columns list = {columns, columns, MAX_RANKED_LIST, MAX_RANKED_LIST, 2};
    const numbered_point user = {{0, 0, 0}, 0, 0};
    double ranks[1][RANKED_USERS];
    for (size_t set = 0; kernels_available(set); set++) {
        size_t decided = 0;
        for (int step = 1; step < 6000; step++) {
            for (size_t i = 0; i < MAX_RANKED_LIST; i++)
                columns[i] = i == 0 ? 1 + step * 0x1p-52 : i == MAX_RANKED_LIST - 1 ? 1 : 2;
            if (kernels_available(set)->rank_nearest(&list, &user, 1, 1, 3, ranks) & 1)
                continue;
            uint64_t bits;
            memcpy(&bits, &ranks[0][0], sizeof bits);
            require(bits % MAX_RANKED_LIST == MAX_RANKED_LIST - 1, "step %d", step);
            decided++;
        }
        require(decided > 1000, "%zu decided", decided);
    }
}
