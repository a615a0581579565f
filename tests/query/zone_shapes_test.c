/* The work of zones along roads and shores and at shared addresses, and hl_zones against hl_zone.
 */
#include <math.h>

#include "query/zone/level.h"
#include "tests/support/expect.h"
#include "tests/support/scene.h"

typedef enum shape { EVEN, ROAD, SHORE, ADDRESSES, LATTICE, SHAPES } shape;

static hl_point draw_point(shape kind, test_random *random)
{
    const double share = draw_between(random, 0, 1), turn = 2 * M_PI * share;
    const double address = floor(1 / (share + 0.05));
    switch (kind) {
    case ROAD:
        return (hl_point){0, -120 + 45 * share, 28 + 20 * share};
    case SHORE:
        return (hl_point){0, -98 + cos(turn) * (5 + sin(5 * turn)),
                          38 + sin(turn) * (5 + sin(5 * turn))};
    case ADDRESSES:
        return (hl_point){0, -98 + address * cos(address), 38 + address * sin(address)};
    case LATTICE:
        return (hl_point){0, floor(16 * share), draw_below(random, 16)};
    default:
        return (hl_point){0, -120 + 45 * share, draw_between(random, 28, 48)};
    }
}

static scene open_shape(shape kind, size_t count, hl_metric metric)
{
    test_random random = {kind};
    point_set set = {test_array(count, sizeof(hl_point)), count};
    for (size_t i = 0; i < count; i++) {
        set.points[i] = draw_point(kind, &random);
        set.points[i].key = (int64_t)(i + i / 100) + 1;
    }
    return scene_open(set, POINTS({0, 0}), &(hl_load_options){.metric = metric});
}

static hl_counters take_counters(const scene *world)
{
    hl_stats stats = {0};
    hl_stats_add(world->db.reader, &stats);
    hl_stats_reset(world->db.reader);
    return stats.total;
}

/* Per zone, of the first facilities. */
static hl_counters work_of(const scene *world, uint64_t k, bool held)
{
    enum { SITES = 50 };
    hl_zone_query query = {test_db_layer(&world->db, "f"), .k = k};
    hl_zones *zones;
    require_ok(hl_zones_open(world->db.reader, &query, held ? 0 : 1, &zones));
    (void)take_counters(world);
    for (int64_t key = 1; key <= SITES; key++) {
        hl_zone_result zone;
        require_ok(hl_zones_at(zones, world->db.reader, site_stored(key), &zone));
    }
    hl_zones_close(zones);
    const hl_counters sum = take_counters(world);
    return (hl_counters){.candidates = sum.candidates / SITES,
                         .points_accessed = sum.points_accessed / SITES};
}

Test(zone_shapes, a_zone_traces_few_rivals_on_any_shape)
{
    enum { COUNT = 20000 };
    for (hl_metric metric = HL_PLANE; metric <= HL_SPHERE; metric++)
        for (shape kind = EVEN; kind < LATTICE; kind++) {
            scene world = open_shape(kind, COUNT, metric);
            for (uint64_t k = 1; k <= 10; k += 9) {
                const hl_counters paged = work_of(&world, k, false),
                                  held = work_of(&world, k, true);
                require(paged.candidates > 0 && paged.candidates < 50 * k &&
                            held.points_accessed < COUNT / 8 * k &&
                            (kind != ADDRESSES || paged.points_accessed < COUNT / 4),
                        "metric %d, shape %d, k %d: %d rivals, %d and %d points", metric, kind,
                        (int)k, (int)paged.candidates, (int)paged.points_accessed,
                        (int)held.points_accessed);
            }
            scene_close(&world);
        }
}

Test(zone_shapes, a_large_k_traces_a_few_times_k_rivals)
{
    scene world = open_shape(EVEN, 20000, HL_PLANE);
    const uint64_t traced = work_of(&world, 100, false).candidates;
    require(traced > 100 && traced < 700, "%d", (int)traced);
    scene_close(&world);
}

static bool is_beyond(const k_level *zone, vec at, const rival *other)
{
    return distance2(at, other->at) < distance2(at, zone->rivals.q);
}

/* Just inside the middle of each edge fewer than k are closer, and just outside k or more. */
Test(zone_shapes, a_large_k_walks_only_among_rivals_near_the_boundary)
{
    enum { K = 300, COUNT = 5 * K };
    k_level zone = {0};
    for (uint64_t heaviest = 1; heaviest <= 2; heaviest++) {
        test_random random = {heaviest};
        rivals_start(&zone.rivals, HL_PLANE, (vec){0}, K);
        for (size_t i = 0; i < COUNT; i++) {
            const vec at = {draw_between(&random, -1, 1), draw_between(&random, -1, 1), 0};
            require_ok(rivals_add(&zone.rivals, at, 1 + draw_below(&random, heaviest), 0));
        }
        zone.steps = 0;
        require_ok(level_trace(&zone));
        require(zone.steps < COUNT * zone.corners.count / 3, "%d steps", (int)zone.steps);
        for (size_t i = 0; i < zone.corners.count; i++) {
            const vec ends = vec_plus(zone.corners.items[i].offset,
                                      zone.corners.items[(i + 1) % zone.corners.count].offset);
            uint32_t inside = 0, outside = 0;
            for (const rival *at = zone.rivals.all.items; at < zone.rivals.all.items + COUNT;
                 at++) {
                inside += at->weight * is_beyond(&zone, vec_times(ends, 0.5 - 1e-12), at);
                outside += at->weight * is_beyond(&zone, vec_times(ends, 0.5 + 1e-12), at);
            }
            require(inside < K && outside >= K, "edge %zu: %u and %u", i, inside, outside);
        }
    }
    level_release(&zone);
}

static void require_same_zone(hl_zone_result a, hl_zone_result b)
{
    require(a.site.key == b.site.key && a.site.x == b.site.x && a.clipped == b.clipped &&
                a.part_count == b.part_count && fabs(a.area - b.area) <= 1e-9 * a.area,
            "site %d: areas %.17g and %.17g", (int)a.site.key, a.area, b.area);
}

/* Each location's zone is drawn once, and counts once towards covering the box at k = 1. */
static void compare_all(const scene *world, uint64_t k)
{
    hl_zone_query query = {test_db_layer(&world->db, "f"), .k = k};
    hl_zones *zones;
    require_ok(hl_zones_open(world->db.reader, &query, 0, &zones));
    hl_zone_result held, paged;
    double area = 0;
    for (size_t i = 0; i < world->facilities.count; i++) {
        const hl_point *all = world->facilities.points, site = all[i];
        size_t twin = 0;
        while (all[twin].x != site.x || all[twin].y != site.y)
            twin++;
        query.site = site_stored(site.key);
        (void)take_counters(world);
        require_ok(hl_zones_at(zones, world->db.reader, query.site, &held));
        const hl_counters work = take_counters(world);
        require(work.page_requests == 0 && (work.candidates == 0) == (twin < i), "site %zu", i);
        require_ok(hl_zone(world->db.reader, &query, &paged));
        require_same_zone(held, paged);
        area += twin == i ? held.area : 0;
    }
    const hl_box clip = paged.clip;
    const double whole = (clip.x1 - clip.x0) * (clip.y1 - clip.y0);
    require(k > 1 || world->metric == HL_SPHERE || fabs(area / whole - 1) < 1e-9, "%g", area);
    query.site = site_new(-97, 37);
    require_ok(hl_zones_at(zones, world->db.reader, query.site, &held));
    require_ok(hl_zone(world->db.reader, &query, &paged));
    require_same_zone(held, paged);
    require_error(hl_zones_at(zones, world->db.reader, site_stored(101), &held), HL_NOT_FOUND,
                  "no id 101");
    hl_zones_close(zones);
}

Test(zone_shapes, held_zones_are_those_of_the_pages)
{
    for (hl_metric metric = HL_PLANE; metric <= HL_SPHERE; metric++)
        for (shape kind = EVEN; kind < SHAPES; kind++) {
            scene world = open_shape(kind, 400, metric);
            compare_all(&world, 1);
            compare_all(&world, 4);
            scene_close(&world);
        }
}

static bool stop(void *context, double done)
{
    *(double *)context = done;
    return false;
}

Test(zone_shapes, holding_a_layer_can_be_stopped)
{
    scene world = open_shape(EVEN, 20000, HL_PLANE);
    double done = 0;
    hl_reader_set_progress(world.db.reader, stop, &done);
    hl_zones *zones;
    const hl_zone_query query = {test_db_layer(&world.db, "f"), .k = 1};
    require_error(hl_zones_open(world.db.reader, &query, 0, &zones), HL_STOPPED, "stopped");
    require(!zones && done > 0 && done < 1, "%g", done);
    scene_close(&world);
}
