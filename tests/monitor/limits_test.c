/* Monitors at their limits: exact ties, long lists, bad calls, no memory, endless streams. */
#include <errno.h>
#include <malloc.h>
#include <math.h>
#include <stdlib.h>

#include "base/faults.h"
#include "tests/support/expect.h"
#include "tests/support/oracle.h"
#include "tests/support/scene.h"

static const hl_monitor_options monitors[] = {{.k = 2, .algorithm = "auto"},
                                              {.k = 2, .algorithm = "infzone", .grid = 2},
                                              {.k = 2, .algorithm = "lazy", .grid = 2},
                                              {.factor = 2, .algorithm = "auto"},
                                              {.factor = 2, "voronoi", .safe_zones = true},
                                              {.factor = 2, "auto", .safe_zones = true},
                                              {.factor = 2, "infzone", 2, true}};

/* A grid of 2 has its lines on the axes, and bisectors and circles pass through whole numbers. */
static scene open_lattice(void)
{
    return scene_open(
        POINTS({-6, -6}, {0, -6}, {6, -6}, {-6, 0}, {0, 0}, {6, 0}, {-6, 6}, {0, 6}, {6, 6}),
        (point_set){0}, &(hl_load_options){.index = HL_VORTREE});
}

static hl_status open_on(const scene *world, const hl_monitor_options *options, hl_monitor **out)
{
    return hl_monitor_open(world->db.reader, test_db_layer(&world->db, "f"), options, out);
}

static size_t tick(hl_monitor *monitor, const hl_event **events)
{
    size_t count;
    require_ok(hl_monitor_tick(monitor, events, &count));
    return count;
}

static void walk_whole_numbers(const scene *world, const hl_monitor_options *options, hl_point site)
{
    static const double steps[] = {-1e30, -9, -6, -4, -3, -2, -1, 0, 1, 2, 3, 4, 6, 9, 12, 1e9};
    hl_monitor *monitor;
    require_ok(open_on(world, options, &monitor));
    require_ok(hl_monitor_watch(monitor, 1, site_new(site.x, site.y)));
    bool member = false;
    for (size_t i = 0; i < COUNT_OF(steps) * COUNT_OF(steps); i++) {
        hl_point user = {1, steps[i % COUNT_OF(steps)], steps[i / COUNT_OF(steps)]};
        require_ok(hl_monitor_move(monitor, 1, user.x, user.y));
        const hl_event *events;
        if (tick(monitor, &events) > 0)
            member = events[0].enter;
        oracle view = oracle_open(world->facilities, &(point_set){&user, 1}, site, false);
        const point_set rows =
            oracle_answer(&view, &(hl_query){options->k ? HL_RKNN : HL_RANN, .k = options->k,
                                             .factor = options->factor});
        require(member == (rows.count == 1), "%s at %g,%g", options->algorithm, user.x, user.y);
        free(rows.points);
        oracle_close(&view);
    }
    hl_monitor_close(monitor);
}

Test(monitor, users_on_edges_circles_and_grid_lines_and_far_outside)
{
    static const hl_point sites[] = {{0, 0, 0}, {0, 6, 0}, {0, 6, 6}, {0, 3, 0}};
    scene world = open_lattice();
    for (size_t i = 0; i < COUNT_OF(monitors); i++)
        for (size_t site = 0; site < COUNT_OF(sites); site++)
            walk_whole_numbers(&world, &monitors[i], sites[site]);
    scene_close(&world);
}

Test(monitor, long_lists_in_reused_slots)
{
    enum { MANY = 400 };
    scene world = open_lattice();
    for (size_t i = 0; i < COUNT_OF(monitors); i++) {
        hl_monitor *monitor;
        const hl_event *events;
        require_ok(open_on(&world, &monitors[i], &monitor));
        for (int64_t round = 0; round < 3; round++) {
            for (int64_t query = 0; query < MANY; query++)
                require_ok(hl_monitor_watch(monitor, query, site_new(0, 0)));
            require_ok(hl_monitor_move(monitor, 1, 1, 0));
            require(tick(monitor, &events) == MANY, "the user enters every answer");
            for (int64_t query = 0; query < MANY; query++)
                require(events[query].query == query && events[query].enter, "in order");
            require_ok(hl_monitor_move(monitor, 1, 0, 1));
            require(tick(monitor, &events) == 0, "and stays");
            for (int64_t query = 0; query < MANY; query++)
                require_ok(hl_monitor_unwatch(monitor, query * 37 % MANY));
            require(tick(monitor, &events) == 0, "an unwatched query is silent");
        }
        hl_monitor_close(monitor);
    }
    scene_close(&world);
}

Test(monitor, bad_calls_are_refused_and_change_nothing)
{
    static const hl_monitor_options invalid[] = {{0},
                                                 {.k = 1, .factor = 2},
                                                 {.factor = 0.5},
                                                 {.factor = NAN},
                                                 {.k = 1, .grid = UINT32_MAX},
                                                 {.k = 1, .algorithm = "voronoi"}};
    scene world = scene_open(POINTS({0, 0}, {6, 0}), (point_set){0}, &(hl_load_options){0});
    hl_monitor *monitor;
    for (size_t i = 0; i < COUNT_OF(invalid); i++)
        require_error(open_on(&world, &invalid[i], &monitor), HL_INVALID, "");
    require_error(open_on(&world, &monitors[4], &monitor), HL_UNSUPPORTED, "VoR-tree");
    require_error(open_on(&world, &(hl_monitor_options){1, .safe_zones = true}, &monitor),
                  HL_UNSUPPORTED, "safe zones");
    require_ok(open_on(&world, &(hl_monitor_options){.k = 1}, &monitor));
    require_ok(hl_monitor_watch(monitor, 1, site_stored(1)));
    require_ok(hl_monitor_move(monitor, 5, 1, 0));
    require_error(hl_monitor_watch(monitor, 1, site_stored(2)), HL_EXISTS, "already");
    require_error(hl_monitor_watch(monitor, 2, site_stored(9)), HL_NOT_FOUND, "9");
    require_error(hl_monitor_watch(monitor, 2, site_new(NAN, 0)), HL_INVALID, "");
    require_error(hl_monitor_unwatch(monitor, 2), HL_NOT_FOUND, "not watched");
    require_error(hl_monitor_move(monitor, 5, INFINITY, 0), HL_INVALID, "");
    require_error(hl_monitor_remove(monitor, 6), HL_NOT_FOUND, "no user");
    const hl_safe_zone *zones;
    size_t count;
    require_error(hl_monitor_new_zones(monitor, &zones, &count), HL_INVALID, "safe_zones");
    const hl_event *events;
    require(tick(monitor, &events) == 1 && events[0].user == 5, "the good calls took effect");
    hl_monitor_close(monitor);
    scene_close(&world);
}

static int64_t blocks_held, allocations_left;

static void count_blocks(int blocks, size_t mapped_bytes)
{
    (void)mapped_bytes;
    blocks_held += blocks;
}

static int refuse_nth(const fault_event *event)
{
    return event->kind == FAULT_ALLOCATE && allocations_left-- == 0 ? ENOMEM : 0;
}

/* Adds a user and a query under new keys, and removes the oldest of each. */
static hl_status turn_over(hl_monitor *monitor, int64_t step, bool ticks)
{
    enum { USERS = 30, QUERIES = 5 };
    const double x = (double)(step % 17 - 8), y = (double)(step % 7 * 2 - 6);
    const hl_event *events;
    const hl_safe_zone *zones;
    size_t count;
    hl_status status = hl_monitor_move(monitor, step, x, y);
    if (status == HL_OK)
        status = hl_monitor_watch(monitor, step, site_stored(1 + step % 9));
    if (status == HL_OK)
        status = hl_monitor_move(monitor, step, y, x);
    if (status == HL_OK && step >= USERS)
        status = hl_monitor_remove(monitor, step - USERS);
    if (status == HL_OK && step >= QUERIES)
        status = hl_monitor_unwatch(monitor, step - QUERIES);
    if (status != HL_OK || !ticks || step % 4 != 0)
        return status;
    status = hl_monitor_new_zones(monitor, &zones, &count);
    return status == HL_NO_MEMORY ? status : hl_monitor_tick(monitor, &events, &count);
}

static hl_status short_life(const scene *world, const hl_monitor_options *options)
{
    hl_monitor *monitor;
    hl_status status = open_on(world, options, &monitor);
    for (int64_t step = 0; status == HL_OK && step < 9; step++)
        status = turn_over(monitor, step, true);
    hl_monitor_close(monitor);
    return status;
}

Test(monitor, any_allocation_may_fail_without_a_leak)
{
    scene world = open_lattice();
    memory_hook = count_blocks;
    for (size_t i = 0; i < COUNT_OF(monitors); i++) {
        require_ok(short_life(&world, &monitors[i])); /* the reader keeps its buffers */
        const int64_t before = blocks_held;
        fault_hook = refuse_nth;
        int64_t allowed = 0;
        do {
            allocations_left = allowed++;
            const hl_status status = short_life(&world, &monitors[i]);
            require(status == (allocations_left < 0 ? HL_NO_MEMORY : HL_OK), "%s: status %d",
                    monitors[i].algorithm, status);
            require(blocks_held == before, "%s leaks", monitors[i].algorithm);
        } while (allocations_left < 0);
        fault_hook = NULL;
        require(allowed > 10, "allocations were refused");
    }
    scene_close(&world);
}

/* The count of blocks reveals leaks, and the heap's size reveals an array that only grows. */
static void require_flat(const scene *world, const hl_monitor_options *options, bool ticks)
{
    enum { SETTLED = 3000, STEPS = 9000, SPARE_BYTES = 32 << 10 };
    hl_monitor *monitor;
    blocks_held = 0;
    require_ok(open_on(world, options, &monitor));
    int64_t most_blocks = 0;
    size_t bytes[2] = {0};
    for (int64_t step = 0; step <= STEPS; step++) {
        require_ok(turn_over(monitor, step, ticks));
        if (step <= SETTLED && blocks_held > most_blocks)
            most_blocks = blocks_held;
        if (step == SETTLED || step == STEPS) {
            const struct mallinfo2 heap = mallinfo2();
            bytes[step == STEPS] = heap.uordblks + heap.hblkhd;
        }
    }
    require(blocks_held <= most_blocks + most_blocks / 4 && bytes[1] <= bytes[0] + SPARE_BYTES,
            "%s grew from %d to %d blocks, and from %zu to %zu bytes", options->algorithm,
            (int)most_blocks, (int)blocks_held, bytes[0], bytes[1]);
    hl_monitor_close(monitor);
}

Test(monitor, memory_stays_flat_as_users_and_queries_turn_over)
{
    scene world = open_lattice();
    memory_hook = count_blocks;
    for (size_t i = 0; i < COUNT_OF(monitors); i++) {
        require_flat(&world, &monitors[i], true);
        require_flat(&world, &monitors[i], false);
    }
    scene_close(&world);
}
