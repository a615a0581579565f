/* The work of `auto` on uneven data, by its counters, and its answers there. */
#include <stdlib.h>
#include <string.h>

#include "query/monitor/monitor.h"
#include "tests/support/expect.h"
#include "tests/support/oracle.h"
#include "tests/support/scene.h"

enum { FACILITIES = 6000, USERS = 6000, WATCHES = 12, TICKS = 3, CHECKED_USERS = 400 };

typedef hl_point (*point_source)(test_random *random);

static hl_point even(test_random *random)
{
    return (hl_point){0, draw_between(random, 0, 40), draw_between(random, 0, 20)};
}

static hl_point town(test_random *random)
{
    return (hl_point){0, draw_between(random, 10, 10.1), draw_between(random, 5, 5.1)};
}

static hl_point road(test_random *random)
{
    const double along = draw_between(random, 0, 20);
    return (hl_point){0, 2 * along, along};
}

static hl_point shore(test_random *random)
{
    const double turn = draw_between(random, 0, 2 * M_PI), radius = 5 + sin(5 * turn);
    return (hl_point){0, 20 + radius * cos(turn), 10 + radius * sin(turn)};
}

/* Few places, which tie exactly for many users at whole numbers. */
static hl_point postcode(test_random *random)
{
    return (hl_point){0, 8 * (double)draw_below(random, 5), 8 * (double)draw_below(random, 3)};
}

static hl_point whole_numbers(test_random *random)
{
    return (hl_point){0, (double)draw_below(random, 41), (double)draw_below(random, 21)};
}

static hl_point often_zero(test_random *random)
{
    return draw_below(random, 5) == 0 ? (hl_point){0} : even(random);
}

static hl_point one_place(test_random *random)
{
    (void)random;
    return (hl_point){0, 7, 3};
}

static scene open_scene(point_source facilities, hl_metric metric)
{
    return scene_open(shape_scatter(facilities, FACILITIES, &(test_random){1}), (point_set){0},
                      &(hl_load_options){.metric = metric});
}

static hl_monitor *open_monitor(const scene *world, hl_monitor_options options)
{
    hl_monitor *monitor;
    require_ok(
        hl_monitor_open(world->db.reader, test_db_layer(&world->db, "f"), &options, &monitor));
    return monitor;
}

static void watch(const scene *world, hl_monitor *monitor, int64_t query)
{
    require_ok(hl_monitor_watch(monitor, query, site_stored(world->facilities.points[query].key)));
}

/* Puts every user at a new place, and keeps the first few. */
static void scatter_users(hl_monitor *monitor, point_source users, test_random *random,
                          hl_point *kept)
{
    for (int64_t user = 0; user < USERS; user++) {
        const hl_point at = users(random);
        require_ok(hl_monitor_move(monitor, user, at.x, at.y));
        if (kept && user < CHECKED_USERS)
            kept[user] = (hl_point){user, at.x, at.y};
    }
}

static uint64_t points_accessed(const scene *world)
{
    hl_stats stats = {0};
    hl_stats_add(world->db.reader, &stats);
    return stats.total.points_accessed;
}

static void require_members(const scene *world, const hl_monitor_options *options, point_set users,
                            size_t query, const bool *member)
{
    oracle view = oracle_open_on(world->metric, world->facilities, &users,
                                 world->facilities.points[query], false);
    const point_set rows =
        oracle_answer(&view, &(hl_query){options->k ? HL_RKNN : HL_RANN, .k = options->k,
                                         .factor = options->factor});
    size_t members = 0;
    for (size_t user = 0; user < users.count; user++)
        members += member[user];
    require(members == rows.count, "%zu members, not %zu", members, rows.count);
    for (size_t i = 0; i < rows.count; i++)
        require(member[rows.points[i].key], "user %d is missing", (int)rows.points[i].key);
    free(rows.points);
    oracle_close(&view);
}

/* Returns the points that the monitor looked at, having checked some answers. */
static uint64_t follow(const scene *world, point_source users, hl_monitor_options options)
{
    const uint64_t before = points_accessed(world);
    hl_monitor *monitor = open_monitor(world, options);
    hl_point checked[CHECKED_USERS];
    bool member[WATCHES][CHECKED_USERS] = {{false}};
    test_random random = {2};
    for (int64_t query = 0; query < WATCHES; query++)
        watch(world, monitor, query);
    for (int tick = 0; tick < TICKS; tick++) {
        const hl_event *events;
        size_t count;
        scatter_users(monitor, users, &random, checked);
        require_ok(hl_monitor_tick(monitor, &events, &count));
        for (size_t i = 0; i < count; i++)
            if (events[i].user < CHECKED_USERS)
                member[events[i].query][events[i].user] = events[i].enter;
    }
    hl_monitor_close(monitor);
    for (size_t query = 0; query < 2; query++)
        require_members(world, &options, (point_set){checked, CHECKED_USERS}, query, member[query]);
    return points_accessed(world) - before;
}

static void require_no_cliff(point_source facilities, point_source users, uint64_t points_per_move)
{
    static const hl_monitor_options kinds[] = {
        {.k = 8}, {.factor = 1.01}, {.factor = 1.5, .safe_zones = true}};
    for (hl_metric metric = HL_PLANE; metric <= HL_SPHERE; metric++) {
        scene world = open_scene(facilities, metric);
        for (size_t i = 0; i < COUNT_OF(kinds); i++) {
            if (kinds[i].safe_zones && metric == HL_SPHERE)
                continue;
            const uint64_t points = follow(&world, users, kinds[i]) / TICKS / USERS;
            require(points <= points_per_move * (kinds[i].safe_zones ? 4 : 1),
                    "%d points a move, metric %d, kind %zu", (int)points, metric, i);
        }
        scene_close(&world);
    }
}

Test(monitor_cost, a_shared_address_is_one_location)
{
    require_no_cliff(postcode, postcode, 25);
    require_no_cliff(postcode, whole_numbers, 10);
    require_no_cliff(often_zero, often_zero, 25);
    require_no_cliff(one_place, even, 10);
}

Test(monitor_cost, bisectors_tell_apart_the_facilities_of_a_distant_town)
{
    require_no_cliff(town, even, 60);
}

Test(monitor_cost, roads_and_shores_need_few_searches)
{
    require_no_cliff(road, even, 45);
    require_no_cliff(shore, even, 75);
}

Test(monitor_cost, a_watch_evaluates_only_the_users_near_it)
{
    scene world = open_scene(even, HL_PLANE);
    for (int zones = 0; zones < 2; zones++) {
        hl_monitor *monitor =
            open_monitor(&world, (hl_monitor_options){.factor = 1.5, .safe_zones = zones});
        scatter_users(monitor, even, &(test_random){2}, NULL);
        for (int64_t query = 0; query < 100; query++) {
            const hl_event *events;
            size_t count;
            watch(&world, monitor, query);
            require_ok(hl_monitor_tick(monitor, &events, &count));
        }
        require(monitor->evaluations < 8 * (uint64_t)USERS, "%d evaluations",
                (int)monitor->evaluations);
        hl_monitor_close(monitor);
    }
    scene_close(&world);
}

/* Every query ties with the k-th facility, for every user. */
Test(monitor_cost, small_steps_near_a_shared_address_need_no_evaluation)
{
    for (hl_metric metric = HL_PLANE; metric <= HL_SPHERE; metric++) {
        scene world = open_scene(postcode, metric);
        hl_monitor *monitor = open_monitor(&world, (hl_monitor_options){.k = 8});
        for (int64_t query = 0; query < WATCHES; query++)
            watch(&world, monitor, query);
        scatter_users(monitor, even, &(test_random){2}, NULL);
        const uint64_t before = monitor->evaluations;
        test_random random = {2};
        for (int64_t user = 0; user < USERS; user++) {
            const hl_point at = even(&random);
            require_ok(hl_monitor_move(monitor, user, at.x + 1e-4, at.y));
        }
        require(monitor->evaluations - before < USERS / 10, "%d evaluations",
                (int)(monitor->evaluations - before));
        hl_monitor_close(monitor);
        scene_close(&world);
    }
}

Test(monitor_cost, safe_zones_on_an_rstar_tree_are_not_the_baselines)
{
    scene world = open_scene(even, HL_PLANE);
    hl_monitor *monitor =
        open_monitor(&world, (hl_monitor_options){.factor = 1.5, .safe_zones = true});
    const uint64_t before = points_accessed(&world);
    for (int64_t query = 0; query < WATCHES; query++)
        watch(&world, monitor, query);
    require(points_accessed(&world) - before < FACILITIES, "a watch does not search for circles");
    require(strcmp(hl_monitor_describe(monitor).algorithm, "auto") == 0, "auto draws them itself");
    hl_monitor_close(monitor);
    scene_close(&world);
}
