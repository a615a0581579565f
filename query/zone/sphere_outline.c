/* A zone's polygons and area in longitude and latitude, where the poles and the antimeridian are
 * borders of the map. Both are computed from how often the boundary passes south of a location, so
 * neither depends on how rounding has ordered vertices that nearly coincide. */
#include "query/zone/outline.h"

#include "query/zone/fill.h"
#include "query/zone/geodesic_path.h"

typedef struct sphere_outline {
    const k_level *zone;
    geodesic_path boundary;
    filler fill;
    ring_set rings;
} sphere_outline;

/* The area on the unit sphere that a path bounds within a window, which is the clip box or its
 * part on one side of the antimeridian. */
typedef struct coverage {
    double area;  /* the area if the zone does not include what is south of the path */
    double whole; /* the window's area, to add if it does */
} coverage;

static void release_outline(void *scratch)
{
    sphere_outline *self = scratch;
    geodesic_path_release(&self->boundary);
    fill_release(&self->fill);
    rings_release(&self->rings);
}

static const scratch_kind outline_kind = {sizeof(sphere_outline), release_outline};

/* Returns the tangent of half the arc from a pole. pole is 1 for north and -1 for south. */
static double stereographic_radius(double pole, double latitude)
{
    return tan((90 - pole * latitude) * DEGREE / 2);
}

/* The area between a pole and a parallel, for each radian of longitude. */
static double cap_area(double radius)
{
    return 2 * radius * radius / (1 + radius * radius);
}

/* Sums the triangles that the segments make with a pole. Segments are arcs of great circles, but
 * those above or below the window count as its parallels. The nearer pole keeps more digits. */
static coverage measure_coverage(const geodesic_path *boundary, hl_box window, double site_latitude)
{
    const double pole = clamped(site_latitude, window.y0, window.y1) < 0 ? -1 : 1;
    double triangles = 0, last_y = NAN, radius = 0;
    int eastwards = 0;
    for (size_t i = 0; i < boundary->segments.count; i++) {
        const hl_vertex a = boundary->segments.items[i].from.location,
                        b = boundary->segments.items[i].to.location;
        if (greater(a.x, b.x) <= window.x0 || lesser(a.x, b.x) >= window.x1)
            continue;
        eastwards += (a.x == window.x0) - (b.x == window.x0);
        const double from = clamped(a.y, window.y0, window.y1),
                     to = clamped(b.y, window.y0, window.y1);
        const double first_radius = from == last_y ? radius : stereographic_radius(pole, from);
        radius = stereographic_radius(pole, to);
        last_y = to;
        const double turn = (b.x - a.x) * DEGREE, both = first_radius * radius;
        if (from == to && (to == window.y0 || to == window.y1))
            triangles += turn * cap_area(radius);
        else
            triangles += 2 * atan2(both * sin(turn), 1 + both * cos(turn));
    }
    const double width = (window.x1 - window.x0) * DEGREE;
    const double top =
        eastwards == 0 ? 0 : eastwards * width * cap_area(stereographic_radius(pole, window.y1));
    return (coverage){pole * (triangles - top), width * 2 *
                                                    cos((window.y1 + window.y0) / 2 * DEGREE) *
                                                    sin((window.y1 - window.y0) / 2 * DEGREE)};
}

/* Returns the winding number of the region south of the whole path. The path gives the zone's
 * area up to a multiple of the sphere's, and sphere_zone_is_large settles the multiple. */
static double winding_below(const sphere_outline *self, double area)
{
    return round(((sphere_zone_is_large(self->zone) ? 3 : 1) * M_PI - area) / (4 * M_PI));
}

static hl_status draw_window(sphere_outline *self, hl_box window, double depth,
                             hl_zone_result *result, double site_latitude)
{
    const size_t before = self->rings.ends.count;
    const segment_list segments = self->boundary.segments;
    fill_start(&self->fill, window);
    if (fmod(depth, 2) != 0)
        TRY(fill_add_edge(&self->fill, (hl_vertex){window.x0, window.y0},
                          (hl_vertex){window.x1, window.y0}));
    for (size_t i = 0; i < segments.count; i++)
        TRY(fill_add_edge(&self->fill, segments.items[i].from.location,
                          segments.items[i].to.location));
    TRY(fill_finish(&self->fill, true, &self->rings));
    if (self->rings.ends.count > before) {
        const coverage covered = measure_coverage(&self->boundary, window, site_latitude);
        result->area += covered.area + depth * covered.whole;
    }
    return HL_OK;
}

/* Puts the path's vertices in the rings, and tells whether it is surely a simple polygon. */
static hl_status copy_path(sphere_outline *self, hl_vertex site, bool *is_simple)
{
    const segment_list segments = self->boundary.segments;
    TRY(ARRAY_RESERVE(self->rings.vertices, segments.count));
    *is_simple = false;
    for (size_t i = 0; i < segments.count; i++) {
        self->rings.vertices.items[i] = segments.items[i].from.location;
        if (segments.items[i].from.location.x !=
            segments.items[(i > 0 ? i : segments.count) - 1].to.location.x)
            return HL_OK;
    }
    self->rings.vertices.count = segments.count;
    *is_simple = ring_is_star((hl_ring){self->rings.vertices.items, segments.count, false}, site);
    return HL_OK;
}

static bool is_in_one_window(const ring_set *rings, hl_box clip)
{
    for (size_t i = 0; i < rings->vertices.count; i++) {
        const hl_vertex at = rings->vertices.items[i];
        if (at.x < clip.x0 || at.x > clip.x1 || at.y < clip.y0 || at.y > clip.y1)
            return false;
    }
    return true;
}

/* Builds the rings, and sets result->area to the area on the unit sphere. */
static hl_status draw(sphere_outline *self, hl_vertex site, hl_zone_result *result)
{
    const hl_box clip = result->clip;
    const double area =
        measure_coverage(&self->boundary, (hl_box){-180, -90, 180, 90}, site.y).area;
    const double depth = winding_below(self, area);
    bool is_simple;
    rings_clear(&self->rings);
    TRY(copy_path(self, site, &is_simple));
    if (is_simple && depth == 0 && is_in_one_window(&self->rings, clip)) {
        result->area = area;
        return rings_close(&self->rings);
    }
    rings_clear(&self->rings);
    if (!is_simple)
        TRY(geodesic_path_share_longitudes(&self->boundary));
    if (clip.x0 < clip.x1)
        return draw_window(self, clip, depth, result, site.y);
    TRY(draw_window(self, (hl_box){clip.x0, clip.y0, 180, clip.y1}, depth, result, site.y));
    return draw_window(self, (hl_box){-180, clip.y0, clip.x1, clip.y1}, depth, result, site.y);
}

/* Whether the zone extends beyond the box. If the boundary stays inside the box, each piece of
 * the outside is wholly in the zone or wholly out of it, so one point of each is tested. */
static bool goes_beyond(const sphere_outline *self, hl_box clip)
{
    const bool wraps = clip.x0 > clip.x1;
    for (size_t i = 0; i < self->boundary.segments.count; i++) {
        const path_segment *segment = &self->boundary.segments.items[i];
        if (fabs(segment->from.location.y + segment->to.location.y) == 180)
            continue;
        const double x = (segment->from.location.x + segment->to.location.x) / 2,
                     y = (segment->from.location.y + segment->to.location.y) / 2;
        const bool before = x < clip.x0 && (x > -180 || clip.x1 < 180),
                   after = x > clip.x1 && (x < 180 || clip.x0 > -180);
        if (y < clip.y0 || y > clip.y1 || (wraps ? before && after : before || after))
            return true;
    }
    const double behind = (clip.x0 + clip.x1) / 2 + (wraps ? 0 : 180);
    if (clip.x1 - clip.x0 < 360)
        return sphere_zone_holds(self->zone, behind, 0);
    return (clip.y0 > -90 && sphere_zone_holds(self->zone, 0, (clip.y0 - 90) / 2)) ||
           (clip.y1 < 90 && sphere_zone_holds(self->zone, 0, (clip.y1 + 90) / 2));
}

hl_status sphere_draw_zone(const search *owner, const k_level *zone, hl_zone_result *result)
{
    sphere_outline *self = reader_scratch(owner->reader, &outline_kind);
    if (!self)
        return HL_NO_MEMORY;
    const hl_box clip = result->clip;
    self->zone = zone;
    TRY(geodesic_path_build(&self->boundary, self->zone, clip));
    TRY(draw(self, (hl_vertex){remainder(owner->site.x, 360), owner->site.y}, result));
    TRY(rings_publish(&self->rings, result));
    result->area = greater(result->area, 0) * HL_EARTH_RADIUS * HL_EARTH_RADIUS;
    result->clipped = goes_beyond(self, clip);
    return HL_OK;
}
