/* Zones of facilities that are in no general position, on the sphere and on the plane. GEOS must
 * find each valid, and those of a layer must cover the box k times. ZONE_SEEDS=FIRST,COUNT runs
 * other seeds. */
#include <geos_c.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "query/zone/fill.h"
#include "tests/support/expect.h"
#include "tests/support/scene.h"

enum { MOST_POINTS = 32, SAMPLES = 12 };
enum { PARALLEL, MERIDIAN, GRID, POLE, CIRCLE, DIAGONAL, LAYOUTS };
static const double degree = M_PI / 180;

#define PICK(random, ...)                                                                          \
    ((const double[]){__VA_ARGS__})[draw_below(random, COUNT_OF(((const double[]){__VA_ARGS__})))]

typedef struct trial {
    scene world;
    bool on_sphere;
    hl_point origin;
    double step;
    char label[160];
} trial;

static hl_point location_in_layout(const trial *self, int layout, size_t i, size_t count)
{
    const double x = self->origin.x, y = self->origin.y, step = self->step;
    const double turn = 360.0 * i / count;
    const size_t side = (size_t)ceil(sqrt(count)), row = i / side;
    switch (layout) {
    case PARALLEL:
        return (hl_point){0, x + step * i, y};
    case MERIDIAN:
        return (hl_point){0, x, y + step * i};
    case GRID:
        return (hl_point){0, x + step * (i % side), y + step * row};
    case POLE:
        return (hl_point){0, x + turn, copysign(90 - step * (1 + i % 2 * (count % 3)), y)};
    case CIRCLE:
        return (hl_point){0, x + step * cos(turn * degree), y + step * sin(turn * degree)};
    default:
        return (hl_point){0, x + step * i, y + step * i};
    }
}

/* A layout, and then a few outliers: far away, at a pole, on another point or a rounding from it.
 */
static point_set draw_facilities(trial *self, int layout, test_random *random)
{
    self->step = PICK(random, 1e-6, 1e-4, 0.01, 0.01, 0.1, 0.25, 1, 10, 30);
    self->origin.x = PICK(random, 0, 180, -180, 90, 180 - self->step / 2, -self->step / 2, 13,
                          round(draw_between(random, -18000, 18000)) / 100);
    self->origin.y = PICK(random, 0, -self->step / 2, 52.11, -90, 90 - 2 * self->step,
                          round(draw_between(random, -9000, 9000)) / 100);
    const size_t count = 2 + draw_below(random, layout == GRID ? 24 : 10);
    point_set set = {test_array(MOST_POINTS, sizeof(hl_point)), count + draw_below(random, 4)};
    for (size_t i = 0; i < set.count; i++) {
        hl_point p = i < count ? location_in_layout(self, layout, i, count)
                               : set.points[draw_below(random, count)];
        if (i >= count) {
            const hl_point strays[] = {p,
                                       {0, nextafter(p.x, 0), p.y},
                                       {0, p.x, nextafter(p.y, 0)},
                                       {0, p.x + 180, -p.y},
                                       {0, 0, PICK(random, 90, -90)},
                                       {0, 151.2, -33.9}};
            p = strays[draw_below(random, COUNT_OF(strays))];
        }
        set.points[i] = (hl_point){(int64_t)i + 1, remainder(p.x, 360), fmax(-90, fmin(p.y, 90))};
    }
    return set;
}

static GEOSGeometry *geos_ring(hl_ring ring)
{
    GEOSCoordSequence *vertices = GEOSCoordSeq_create((unsigned)ring.count + 1, 2);
    for (unsigned i = 0; i <= ring.count; i++)
        GEOSCoordSeq_setXY(vertices, i, ring.vertices[i % ring.count].x,
                           ring.vertices[i % ring.count].y);
    return GEOSGeom_createLinearRing(vertices);
}

static GEOSGeometry *geos_zone(hl_zone_result zone)
{
    GEOSGeometry **polygons = test_array(zone.part_count + 1, sizeof(GEOSGeometry *));
    GEOSGeometry **holes = test_array(zone.part_count + 1, sizeof(GEOSGeometry *));
    unsigned count = 0;
    for (size_t i = 0; i < zone.part_count;) {
        require(!zone.parts[i].hole, "a hole comes first");
        GEOSGeometry *shell = geos_ring(zone.parts[i++]);
        unsigned hole_count = 0;
        for (; i < zone.part_count && zone.parts[i].hole; i++)
            holes[hole_count++] = geos_ring(zone.parts[i]);
        polygons[count++] = GEOSGeom_createPolygon(shell, holes, hole_count);
    }
    GEOSGeometry *all = GEOSGeom_createCollection(GEOS_MULTIPOLYGON, polygons, count);
    free((void *)polygons);
    free((void *)holes);
    return all;
}

static double width_of(hl_box clip)
{
    return clip.x1 - clip.x0 + (clip.x0 > clip.x1 ? 360 : 0);
}

/* Where a point is in space, in long doubles. */
static void locate(const trial *self, hl_point p, long double *at)
{
    const long double x = p.x * (M_PIl / 180), y = p.y * (M_PIl / 180);
    at[0] = self->on_sphere ? cosl(y) * cosl(x) : p.x;
    at[1] = self->on_sphere ? cosl(y) * sinl(x) : p.y;
    at[2] = self->on_sphere ? sinl(y) : 0;
}

/* 1 in the zone, -1 outside it, and 0 too near to an edge for the drawn outline to tell. */
static int side_of(const trial *self, long double (*locations)[3], size_t site,
                   const long double *p, uint64_t k)
{
    uint64_t surely = 0, maybe = 0;
    for (size_t i = 0; i < self->world.facilities.count; i++) {
        long double beyond = 0, chord2 = 0;
        for (int axis = 0; axis < 3; axis++) {
            const long double chord = locations[i][axis] - locations[site][axis];
            beyond += chord * (p[axis] - (locations[i][axis] + locations[site][axis]) / 2);
            chord2 += chord * chord;
        }
        const long double margin = (self->on_sphere ? 1e-5 : 1e-10) * sqrtl(chord2) + 1e-15;
        surely += beyond > margin;
        maybe += i != site && beyond >= -margin;
    }
    return (maybe < k) - (surely >= k);
}

static void check_rings(const trial *self, hl_zone_result zone)
{
    for (const hl_ring *ring = zone.parts; ring < zone.parts + zone.part_count; ring++) {
        GEOSGeometry *line = geos_ring(*ring);
        char counter_clockwise = 0;
        GEOSCoordSeq_isCCW(GEOSGeom_getCoordSeq(line), &counter_clockwise);
        require(counter_clockwise != ring->hole, "%s: a ring runs the wrong way", self->label);
        GEOSGeom_destroy(line);
        for (const hl_vertex *at = ring->vertices; at < ring->vertices + ring->count; at++) {
            const int beyond = (at->x < zone.clip.x0) + (at->x > zone.clip.x1);
            require(beyond <= (zone.clip.x0 > zone.clip.x1) && at->y >= zone.clip.y0 &&
                        at->y <= zone.clip.y1,
                    "%s: %.17g,%.17g is outside the box", self->label, at->x, at->y);
        }
    }
}

static void check_zone(const trial *self, hl_zone_result zone, const hl_point *samples,
                       const int *sides)
{
    GEOSGeometry *polygons = geos_zone(zone);
    require(GEOSisValid(polygons) == 1, "%s, site %d: %s", self->label, (int)zone.site.key,
            GEOSisValidReason(polygons));
    check_rings(self, zone);
    const GEOSPreparedGeometry *prepared = GEOSPrepare(polygons);
    for (size_t i = 0; i < SAMPLES; i++) {
        GEOSGeometry *point = GEOSGeom_createPointFromXY(samples[i].x, samples[i].y);
        require(sides[i] == 0 || GEOSPreparedIntersects(prepared, point) == (sides[i] > 0),
                "%s, site %d: %.17g,%.17g", self->label, (int)zone.site.key, samples[i].x,
                samples[i].y);
        GEOSGeom_destroy(point);
    }
    GEOSPreparedGeom_destroy(prepared);
    GEOSGeom_destroy(polygons);
}

/* Facilities at one location share a rank, so together they cover more than their share. */
static bool has_twins(const trial *self)
{
    const hl_query query = {.kind = HL_KNN, .layer = test_db_layer(&self->world.db, "f"), .k = 1};
    for (size_t i = 0; i < self->world.facilities.count; i++) {
        hl_query own = query;
        hl_result nearest;
        own.site = site_stored((int64_t)i + 1);
        require_ok(hl_run(self->world.db.reader, &own, &nearest));
        if (nearest.rows[0].distance == 0)
            return true;
    }
    return false;
}

static void check_layer(const trial *self, uint64_t k, hl_box clip, test_random *random)
{
    const point_set set = self->world.facilities;
    long double locations[MOST_POINTS][3], sampled[SAMPLES][3];
    hl_point samples[SAMPLES];
    for (size_t i = 0; i < set.count; i++)
        locate(self, set.points[i], locations[i]);
    for (size_t i = 0; i < SAMPLES; i++) {
        const double x = clip.x0 + draw_between(random, 0, width_of(clip));
        samples[i] = (hl_point){0, self->on_sphere ? remainder(x, 360) : x,
                                draw_between(random, clip.y0, clip.y1)};
        locate(self, samples[i], sampled[i]);
    }
    double area = 0;
    for (size_t site = 0; site < set.count; site++) {
        const hl_zone_query query = {test_db_layer(&self->world.db, "f"),
                                     site_stored((int64_t)site + 1), k, true, clip};
        hl_zone_result zone;
        int sides[SAMPLES];
        require_ok(hl_zone(self->world.db.reader, &query, &zone));
        for (size_t i = 0; i < SAMPLES; i++)
            sides[i] = side_of(self, locations, site, sampled[i], k);
        check_zone(self, zone, samples, sides);
        area += zone.area;
    }
    double width = width_of(clip), height = clip.y1 - clip.y0, whole = width * height;
    if (self->on_sphere) {
        area /= pow(HL_EARTH_RADIUS * degree, 2);
        whole =
            width * 2 * cos((clip.y1 + clip.y0) / 2 * degree) * sin(height / 2 * degree) / degree;
    }
    /* What moving each boundary by the precision of its vertices can change. */
    const double slack = (self->on_sphere ? 1e-10 : 1e-12) * (width + height) * set.count;
    const double excess = area - k * whole;
    require(excess > -slack && (excess < slack || has_twins(self)), "%s: covered %.15g times",
            self->label, area / whole);
}

/* The sphere, the default box, one with sides on sites or bisectors, and one from pole to pole. */
static hl_box draw_clip(const trial *self, int number, test_random *random)
{
    if (number == 0)
        return (hl_box){-180, -90, 180, 90};
    const double half = self->step / 2;
    const double x = self->origin.x + half * PICK(random, -2, 0, 1, 2, 3);
    const double y = fmax(-90, fmin(self->origin.y + half * PICK(random, -2, 0, 1), 90 - half));
    hl_box clip = {x, y, x + half * PICK(random, 1, 2, 5), fmin(y + half * PICK(random, 1, 4), 90)};
    if (number == 3)
        clip = (hl_box){x, PICK(random, -90, 0), x + PICK(random, half, 90), 90};
    const hl_zone_query query = {test_db_layer(&self->world.db, "f"), site_stored(1), 1, number > 1,
                                 clip};
    hl_zone_result zone;
    require_ok(hl_zone(self->world.db.reader, &query, &zone));
    return zone.clip;
}

static void check_seed(hl_metric metric, unsigned long seed)
{
    test_random random = {seed};
    trial self = {.on_sphere = metric == HL_SPHERE};
    const point_set set = draw_facilities(&self, (int)(seed % LAYOUTS), &random);
    self.world = scene_open(set, POINTS({0, 0}), &(hl_load_options){.metric = metric});
    for (int number = 0; number < 4; number++) {
        const hl_box clip = draw_clip(&self, number, &random);
        const uint64_t k = 1 + draw_below(&random, draw_below(&random, 2) ? 2 : set.count);
        snprintf(self.label, sizeof self.label, "seed %lu, k %d, box %.17g,%.17g,%.17g,%.17g", seed,
                 (int)k, clip.x0, clip.y0, clip.x1, clip.y1);
        check_layer(&self, k, clip, &random);
    }
    scene_close(&self.world);
}

static void check_seeds(hl_metric metric, unsigned long usual)
{
    const char *asked = getenv("ZONE_SEEDS");
    char *rest = NULL;
    const unsigned long first = asked ? strtoul(asked, &rest, 10) : 0;
    const unsigned long count = rest && *rest ? strtoul(rest + 1, NULL, 10) : usual;
    initGEOS(NULL, NULL);
    for (unsigned long seed = first; seed < first + count; seed++)
        check_seed(metric, seed);
    finishGEOS();
}

Test(zone_property, on_the_sphere)
{
    check_seeds(HL_SPHERE, 120);
}

/* This layer has a bisector that meets the box's parallel on the antimeridian. */
Test(zone_property, through_a_corner_of_the_map)
{
    initGEOS(NULL, NULL);
    check_seed(HL_SPHERE, 592);
    finishGEOS();
}

Test(zone_property, on_the_plane)
{
    check_seeds(HL_PLANE, 300);
}

static bool is_above_oddly(const hl_vertex *curve, size_t count, hl_point p)
{
    bool odd = false;
    for (size_t i = 0; i < count; i++) {
        const hl_vertex a = curve[i], b = curve[(i + 1) % count];
        odd ^= (a.x < p.x) != (b.x < p.x) && a.y + (b.y - a.y) * (p.x - a.x) / (b.x - a.x) < p.y;
    }
    return odd;
}

/* Far worse than rounding makes them: curves on a small lattice, which cross, touch and retrace
 * themselves all the time. Crossings are undone between the lattice's columns, so samples are next
 * to one. */
Test(zone_property, any_closed_curve_is_filled_validly)
{
    initGEOS(NULL, NULL);
    filler fill = {0};
    ring_set rings = {0};
    size_t holes = 0;
    for (uint64_t seed = 0; seed < 4000; seed++) {
        test_random random = {seed};
        trial self = {0};
        snprintf(self.label, sizeof self.label, "seed %d", (int)seed);
        const double unit = PICK(&random, 1, 0.1), border = PICK(&random, 0, 1);
        hl_zone_result zone = {
            .clip = {border * unit, border * unit, (6 - border) * unit, (6 - border) * unit}};
        hl_vertex curve[MOST_POINTS];
        const size_t count = 3 + draw_below(&random, MOST_POINTS - 3);
        for (size_t i = 0; i < count; i++) {
            curve[i].x = draw_below(&random, 7) * unit;
            curve[i].y = draw_below(&random, 7) * unit;
        }
        fill_start(&fill, zone.clip);
        for (size_t i = 0; i < count; i++)
            require_ok(fill_add_edge(&fill, curve[i], curve[(i + 1) % count]));
        rings_clear(&rings);
        require_ok(fill_finish(&fill, true, &rings));
        require_ok(rings_publish(&rings, &zone));
        hl_point samples[SAMPLES];
        int sides[SAMPLES];
        for (size_t i = 0; i < SAMPLES; i++) {
            const double x = curve[i % count].x + 1e-10;
            samples[i] = (hl_point){0, x, draw_between(&random, zone.clip.y0, zone.clip.y1)};
            const bool in_box = x > zone.clip.x0 && x < zone.clip.x1;
            sides[i] = in_box && is_above_oddly(curve, count, samples[i]) ? 1 : -1;
        }
        check_zone(&self, zone, samples, sides);
        for (size_t i = 0; i < zone.part_count; i++)
            holes += zone.parts[i].hole;
    }
    require(holes > 0, "no curve made a hole");
    fill_release(&fill);
    rings_release(&rings);
    finishGEOS();
}
