/* Zones against their definition, and InfZone against the counts of its paper. */
#include <math.h>
#include <stdlib.h>

#include "tests/support/expect.h"
#include "tests/support/oracle.h"
#include "tests/support/scene.h"

static hl_zone_result zone_of(const scene *world, hl_site site, uint64_t k, const hl_box *clip)
{
    hl_zone_query query = {test_db_layer(&world->db, "f"), site, k, .has_clip = clip != NULL};
    if (clip)
        query.clip = *clip;
    hl_zone_result zone;
    require_ok(hl_zone(world->db.reader, &query, &zone));
    return zone;
}

static double turn(hl_vertex a, hl_vertex b, hl_vertex c)
{
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

static int winding(hl_zone_result zone, hl_vertex p)
{
    int turns = 0;
    for (const hl_ring *ring = zone.parts; ring < zone.parts + zone.part_count; ring++)
        for (size_t i = 0; i < ring->count; i++) {
            hl_vertex a = ring->vertices[i], b = ring->vertices[(i + 1) % ring->count];
            turns += a.y <= p.y && b.y > p.y && turn(a, b, p) > 0;
            turns -= a.y > p.y && b.y <= p.y && turn(a, b, p) < 0;
        }
    return turns;
}

static scene scene_of(point_set facilities)
{
    return scene_open(facilities, (point_set){test_array(1, sizeof(hl_point)), 0}, NULL);
}

static point_set lattice(size_t side, double step)
{
    point_set set = {test_array(side * side, sizeof(hl_point)), side * side};
    for (size_t row = 0; row < side; row++)
        for (size_t column = 0; column < side; column++) {
            size_t i = row * side + column;
            set.points[i] = (hl_point){(int64_t)i + 1, step * column, step * row};
        }
    return set;
}

static point_set unit_square(size_t count, test_random *random)
{
    point_set set = {test_array(count, sizeof(hl_point)), count};
    for (size_t i = 0; i < count; i++) {
        set.points[i] = (hl_point){(int64_t)i + 1, draw_between(random, 0, 1), 0};
        set.points[i].y = draw_between(random, 0, 1);
    }
    return set;
}

static void check_samples(const scene *world, hl_zone_result zone, uint64_t k, test_random *random)
{
    for (int sample = 0; sample < 60; sample++) {
        hl_point p = {0, draw_between(random, zone.clip.x0, zone.clip.x1), 0};
        p.y = draw_between(random, zone.clip.y0, zone.clip.y1);
        uint64_t closer = 0;
        for (size_t i = 0; i < world->facilities.count && closer < k; i++)
            closer += oracle_compare(p, world->facilities.points[i], zone.site) < 0;
        require(winding(zone, (hl_vertex){p.x, p.y}) == (closer < k), "%s, k %d: %.17g,%.17g",
                world->label, (int)k, p.x, p.y);
    }
}

Test(zone, holds_the_points_of_the_definition)
{
    const test_shape shapes[] = {SHAPE_UNIFORM, SHAPE_CLUSTERED,  SHAPE_LATTICE,    SHAPE_COLLINEAR,
                                 SHAPE_AXIS,    SHAPE_DUPLICATES, SHAPE_COCIRCULAR, SHAPE_HUGE};
    test_random random = {4};
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        scene world = scene_of(shape_facilities(shapes[i], 60, &random));
        world.label = shape_name(shapes[i]);
        for (uint64_t k = 1; k < 100; k = 2 * k + 1) {
            hl_point location = shape_point(shapes[i], &random);
            hl_zone_result zone = zone_of(&world, site_new(location.x, location.y), k, NULL);
            require(zone.part_count == 1, "%s: %zu parts", world.label, zone.part_count);
            check_samples(&world, zone, k, &random);
            hl_site stored = site_stored(world.facilities.points[k % 60].key);
            check_samples(&world, zone_of(&world, stored, k, NULL), k, &random);
        }
        scene_close(&world);
    }
}

static bool are_apart(double a, double b, double c, double d)
{
    return fmax(a, b) < fmin(c, d) || fmax(c, d) < fmin(a, b);
}

static void require_simple(hl_ring ring)
{
    const hl_vertex *at = ring.vertices;
    for (size_t i = 0; i < ring.count; i++) {
        hl_vertex a = at[i], b = at[(i + 1) % ring.count];
        require(a.x != b.x || a.y != b.y, "vertex %zu is repeated", i);
        for (size_t j = i + 2; j < ring.count; j++) {
            hl_vertex c = at[j], d = at[(j + 1) % ring.count];
            /* Rounded turns say nothing of two edges that lie on one bisector. */
            if (are_apart(a.x, b.x, c.x, d.x) || are_apart(a.y, b.y, c.y, d.y))
                continue;
            require(turn(a, b, c) * turn(a, b, d) >= 0 || turn(c, d, a) * turn(c, d, b) >= 0,
                    "edges %zu and %zu cross", i, j);
        }
    }
}

Test(zone, areas_add_up_to_k_boxes)
{
    test_random random = {5};
    const point_set sets[] = {unit_square(80, &random), lattice(9, 0.125), lattice(9, 0.1)};
    const hl_box clips[] = {{-3, -1, 2, 4}, {0.25, 0.3125, 0.75, 0.5}, {1.5, -2, 4, 3}};
    size_t in_pieces = 0;
    for (size_t set = 0; set < COUNT_OF(sets); set++) {
        scene world = scene_of(sets[set]);
        for (const hl_box *clip = clips; clip < clips + COUNT_OF(clips); clip++)
            for (uint64_t k = 1; k < 50; k = 3 * k + 1) {
                double area = 0, whole = (clip->x1 - clip->x0) * (clip->y1 - clip->y0);
                for (size_t i = 0; i < sets[set].count; i++) {
                    hl_zone_result zone = zone_of(&world, site_stored((int64_t)i + 1), k, clip);
                    area += zone.area;
                    in_pieces += zone.part_count > 1;
                    for (size_t part = 0; part < zone.part_count; part++)
                        require_simple(zone.parts[part]);
                }
                require(fabs(area / whole - k) < 1e-11, "set %zu: %.17g, not %d", set, area / whole,
                        (int)k);
            }
        scene_close(&world);
    }
    require(in_pieces > 0, "no box cut a zone in two");
}

Test(zone, cells_boxes_and_refusals)
{
    scene world = scene_of(lattice(40, 1));
    hl_zone_result zone = zone_of(&world, site_stored(42), 1, NULL);
    require(zone.area == 1 && !zone.clipped && zone.parts[0].count == 4, "area %g", zone.area);
    zone = zone_of(&world, site_stored(42), 1, &(hl_box){0.5, 0.5, 1.5, 1.5});
    require(zone.area == 1 && !zone.clipped, "a cell that fills its box is not cut");
    zone = zone_of(&world, site_stored(42), UINT64_MAX, &(hl_box){50, 0, 52, 3});
    require(zone.area == 6 && zone.clipped && zone.parts[0].count == 4, "area %g", zone.area);
    hl_zone_query query = {test_db_layer(&world.db, "f"), site_stored(1), .k = 1025};
    require_error(hl_zone(world.db.reader, &query, &zone), HL_UNSUPPORTED, "up to 1024");
    query = (hl_zone_query){query.layer, query.site, 1, true, {0, 0, 0, 1}};
    require_error(hl_zone(world.db.reader, &query, &zone), HL_INVALID, "clip box");
    scene_close(&world);

    world = scene_of(lattice(1, 1));
    zone = zone_of(&world, site_stored(1), 1, NULL);
    require(zone.area > 0 && zone.clipped && zone.parts[0].count == 4, "area %g", zone.area);
    scene_close(&world);
}

typedef struct page_log {
    uint32_t pages[4096];
    size_t count, repeats;
} page_log;

static void log_request(void *context, uint32_t page, hl_role role, bool read)
{
    (void)role;
    (void)read;
    page_log *log = context;
    for (size_t i = 0; i < log->count; i++)
        log->repeats += log->pages[i] == page;
    if (log->count < COUNT_OF(log->pages))
        log->pages[log->count++] = page;
}

enum { POINTS = 100000, SITES = 200 };

static hl_counters measure(scene *world, hl_query query, const char *algorithm, page_log *log)
{
    test_random random = {7};
    hl_stats stats = {0};
    query.algorithm = algorithm;
    log->repeats = 0;
    hl_stats_reset(world->db.reader);
    for (int i = 0; i < SITES; i++) {
        hl_result result;
        query.site.x = draw_between(&random, 0, 1);
        query.site.y = draw_between(&random, 0, 1);
        hl_reader_empty_pool(world->db.reader);
        log->count = 0;
        require_ok(hl_run(world->db.reader, &query, &result));
    }
    hl_stats_add(world->db.reader, &stats);
    cr_log_info("%s, k %d%s: %.2f candidates, %.2f reads", algorithm, (int)query.k,
                query.users ? "" : ", monochromatic", (double)stats.total.candidates / SITES,
                (double)stats.total.page_reads / SITES);
    return stats.total;
}

Test(zone, infzone_has_the_counts_of_its_paper)
{
    static page_log log;
    test_random random = {6};
    scene world = {.db = test_db_create(0), .facilities = unit_square(POINTS, &random)};
    world.users = unit_square(POINTS, &random);
    test_db_load(&world.db, "f", world.facilities, NULL);
    test_db_load(&world.db, "u", world.users, NULL);
    test_db_read(&world.db,
                 &(hl_pool_options){10, HL_RANDOM, .trace = log_request, .context = &log});
    for (uint64_t k = 10; k <= 25; k += 15) {
        hl_query query = scene_bichromatic(&world, site_new(0, 0), k);
        hl_counters own = measure(&world, query, "infzone", &log);
        require(log.repeats == 0 && own.verified == 0, "%zu pages twice", log.repeats);
        require(fabs((double)own.candidates / SITES / k - 1) < 0.1, "about k candidates");
        require(own.page_reads < measure(&world, query, "finch", &log).page_reads, "finch");
        require(own.page_reads < measure(&world, query, "six", &log).page_reads, "six");
        query.users = NULL;
        measure(&world, query, "infzone", &log);
        require(log.repeats == 0, "%zu pages twice", log.repeats);
        double area = 0;
        for (int64_t key = 1; key <= SITES; key++) {
            log.count = 0;
            area += zone_of(&world, site_stored(key), k, &(hl_box){0, 0, 1, 1}).area / SITES;
        }
        cr_log_info("k %d: the mean area is %.3f k / |F|", (int)k, area * POINTS / k);
        require(fabs(area * POINTS / k - 1) < 0.1, "mean area %g", area);
    }
    scene_close(&world);
}
