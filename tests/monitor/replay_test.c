/* At every tick the events so far add up to the oracle's answers, for every algorithm. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/expect.h"
#include "tests/support/oracle.h"
#include "tests/support/scene.h"

enum { USERS = 60, QUERIES = 7, TICKS = 14, MOST_RIVALS = 256 };

/* A device keeps its own copy of its safe zone. */
typedef struct device {
    bool present;
    hl_point at;
    hl_safe_zone zone;
    hl_vertex rivals[MOST_RIVALS];
} device;

typedef struct replay {
    const scene *world;
    test_shape shape;
    hl_monitor_options options;
    hl_monitor *monitor;
    test_random random;
    device devices[USERS];
    bool watched[QUERIES], member[QUERIES][USERS];
    hl_point sites[QUERIES];
    size_t silent;
} replay;

static void report(replay *self, const device *user)
{
    require_ok(hl_monitor_move(self->monitor, user->at.key, user->at.x, user->at.y));
}

/* A device that finds itself outside a new zone reports at once. */
static void hand_out_zones(replay *self)
{
    for (size_t count = self->options.safe_zones; count > 0;) {
        const hl_safe_zone *zones;
        require_ok(hl_monitor_new_zones(self->monitor, &zones, &count));
        for (size_t i = 0; i < count; i++) {
            device *user = &self->devices[zones[i].user];
            cr_assert_leq(zones[i].rival_count, MOST_RIVALS);
            user->zone = zones[i];
            user->zone.rivals = user->rivals;
            for (size_t j = 0; j < zones[i].rival_count; j++)
                user->rivals[j] = zones[i].rivals[j];
        }
        for (size_t i = 0; count > 0 && i < USERS; i++) {
            const device *user = &self->devices[i];
            if (user->present && !hl_safe_zone_contains(&user->zone, user->at.x, user->at.y))
                report(self, user);
        }
    }
}

/* Returns a random location, often on a pole, the equator or the antimeridian. */
static hl_point random_on_sphere(test_random *random)
{
    if (draw_below(random, 2) == 0)
        return (hl_point){0, draw_between(random, -180, 180), draw_between(random, -90, 90)};
    return (hl_point){0, 45 * (double)draw_below(random, 9) - 180,
                      45 * (double)draw_below(random, 5) - 90};
}

static hl_point any_location(replay *self)
{
    return self->world->metric == HL_SPHERE ? random_on_sphere(&self->random)
                                            : shape_point(self->shape, &self->random);
}

/* A jump, a step towards somewhere, the midpoint of two facilities, or far outside them all. */
static hl_point next_location(replay *self, hl_point from)
{
    const point_set facilities = self->world->facilities;
    const hl_point target = any_location(self);
    const size_t kind = draw_below(&self->random, 8);
    double share = kind < 2 ? 1 : kind < 6 ? 0.01 : kind == 6 ? 0.5 : -30;
    if (kind == 6 && facilities.count > 0)
        from = facilities.points[draw_below(&self->random, facilities.count)];
    if (share == 1 || (share < 0 && self->world->metric == HL_SPHERE))
        return target;
    return (hl_point){0, legal_coordinate(from.x + (target.x - from.x) * share),
                      legal_coordinate(from.y + (target.y - from.y) * share)};
}

static void stir_user(replay *self, size_t index)
{
    device *user = &self->devices[index];
    if (user->present && draw_below(&self->random, 12) == 0) {
        require_ok(hl_monitor_remove(self->monitor, (int64_t)index));
        user->present = false;
        return;
    }
    user->at = user->present ? next_location(self, user->at) : any_location(self);
    user->at.key = (int64_t)index;
    if (user->present && self->options.safe_zones &&
        hl_safe_zone_contains(&user->zone, user->at.x, user->at.y)) {
        self->silent++;
        /* A needless report moves the user but not its zone, until a watch evaluates it. */
        if (self->silent % 4 == 0)
            report(self, user);
        return;
    }
    user->present = true;
    report(self, user);
    hand_out_zones(self);
}

static void stir_query(replay *self, size_t query)
{
    const point_set facilities = self->world->facilities;
    self->watched[query] = !self->watched[query];
    memset(self->member[query], 0, sizeof self->member[query]);
    if (!self->watched[query]) {
        require_ok(hl_monitor_unwatch(self->monitor, (int64_t)query));
        return;
    }
    const bool stored = facilities.count > 0 && query % 2 == 0;
    hl_point *site = &self->sites[query];
    *site = stored ? facilities.points[draw_below(&self->random, facilities.count)]
                   : next_location(self, any_location(self));
    require_ok(hl_monitor_watch(self->monitor, (int64_t)query,
                                stored ? site_stored(site->key) : site_new(site->x, site->y)));
    hand_out_zones(self);
}

static void require_answer(const replay *self, size_t query)
{
    hl_point present[USERS];
    point_set users = {present, 0};
    for (size_t i = 0; i < USERS; i++)
        if (self->devices[i].present)
            present[users.count++] = self->devices[i].at;
    oracle view = oracle_open_on(self->world->metric, self->world->facilities, &users,
                                 self->sites[query], false);
    const hl_query asked = {self->options.k ? HL_RKNN : HL_RANN, .k = self->options.k,
                            .factor = self->options.factor};
    const point_set rows = oracle_answer(&view, &asked);
    bool expected[USERS] = {false};
    for (size_t i = 0; i < rows.count; i++)
        expected[rows.points[i].key] = true;
    for (size_t i = 0; i < USERS; i++)
        require(expected[i] == self->member[query][i],
                "%s, %zu facilities, %s, k %d, factor %g, zones %d: user %zu at %.17g,%.17g should "
                "be %s",
                shape_name(self->shape), self->world->facilities.count, self->options.algorithm,
                (int)self->options.k, self->options.factor, self->options.safe_zones, i,
                self->devices[i].at.x, self->devices[i].at.y, expected[i] ? "in" : "out");
    free(rows.points);
    oracle_close(&view);
}

static void tick(replay *self)
{
    const hl_event *events;
    size_t count;
    require_ok(hl_monitor_tick(self->monitor, &events, &count));
    for (size_t i = 0; i < count; i++) {
        bool *member = &self->member[events[i].query][events[i].user];
        require(self->watched[events[i].query] && *member != events[i].enter,
                "an event is a change");
        require(i == 0 || events[i].query != events[i - 1].query ||
                    events[i].user > events[i - 1].user,
                "and a net one, in order");
        *member = events[i].enter;
    }
    for (size_t query = 0; query < QUERIES; query++)
        if (self->watched[query])
            require_answer(self, query);
}

static size_t run_replay(const scene *world, test_shape shape, hl_monitor_options options)
{
    replay *self = test_array(1, sizeof *self);
    *self = (replay){world, shape, options, .random = {options.k + shape}};
    require_ok(hl_monitor_open(world->db.reader, test_db_layer(&world->db, "f"), &options,
                               &self->monitor));
    for (size_t round = 0; round < TICKS; round++) {
        for (size_t step = 0; step < 2 * USERS; step++) {
            if (step % 50 == round % 50)
                stir_query(self, draw_below(&self->random, QUERIES));
            stir_user(self, draw_below(&self->random, USERS));
        }
        stir_query(self, draw_below(&self->random, QUERIES));
        tick(self);
    }
    hl_monitor_close(self->monitor);
    const size_t silent = self->silent;
    free(self);
    return silent;
}

static void replay_each_algorithm(const scene *world, test_shape shape, hl_monitor_options options)
{
    const hl_query_kind kind = options.k ? HL_RKNN : HL_RANN;
    for (size_t i = 0; (options.algorithm = hl_monitor_algorithm_name(kind, i)); i++) {
        options.safe_zones = kind == HL_RANN && options.factor != 2;
        const size_t silent = run_replay(world, shape, options);
        const bool covered = shape == SHAPE_UNIFORM && world->facilities.count > 100;
        require(!options.safe_zones || !covered || silent > 100, "%s saved %zu reports",
                options.algorithm, silent);
        if (options.safe_zones && i == 0) {
            options.safe_zones = false;
            run_replay(world, shape, options);
        }
    }
}

Test(monitor, replayed_events_are_the_snapshot_answers)
{
    static const size_t sizes[] = {0, 3, 120};
    static const hl_monitor_options kinds[] = {{.k = 1, .grid = 16},
                                               {.k = 5},
                                               {.factor = 1, .grid = 3},
                                               {.factor = 1.25, .grid = 8},
                                               {.factor = 2, .grid = 1}};
    test_random random = {2};
    for (test_shape shape = 0; shape < SHAPE_COUNT; shape++)
        for (size_t i = shape == SHAPE_UNIFORM ? 0 : 1; i < COUNT_OF(sizes); i++) {
            scene world = scene_open(shape_facilities(shape, sizes[i], &random), (point_set){0},
                                     &(hl_load_options){.index = HL_VORTREE});
            for (size_t kind = 0; kind < COUNT_OF(kinds); kind++)
                replay_each_algorithm(&world, shape, kinds[kind]);
            scene_close(&world);
        }
}

Test(monitor, replayed_events_are_the_answers_on_the_sphere)
{
    static const size_t sizes[] = {1, 6, 120};
    static const hl_monitor_options kinds[] = {{.k = 1},      {.k = 5},         {.k = UINT64_MAX},
                                               {.factor = 1}, {.factor = 1.25}, {.factor = 3}};
    test_random random = {3};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        scene world = scene_open(shape_scatter(random_on_sphere, sizes[i], &random), (point_set){0},
                                 &(hl_load_options){.metric = HL_SPHERE});
        for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
            hl_monitor_options options = kinds[kind];
            options.algorithm = "auto";
            run_replay(&world, SHAPE_UNIFORM, options);
            options.algorithm = hl_monitor_algorithm_name(options.k ? HL_RKNN : HL_RANN, 1 + i % 2);
            hl_monitor *refused;
            require_error(
                hl_monitor_open(world.db.reader, test_db_layer(&world.db, "f"), &options, &refused),
                HL_UNSUPPORTED, "planar");
        }
        scene_close(&world);
    }
}
