/* A zone's polygons and area on the map, where the poles and the antimeridian are rim like any
 * other. Both follow from how often the boundary passes below a place, so neither depends on how
 * rounding has ordered vertices that nearly coincide. */
#include "query/zone/globe.h"

#include "query/zone/course.h"
#include "query/zone/fill.h"

typedef struct chart {
    sphere_zone zone;
    course boundary;
    filler fill;
    ring_set rings;
} chart;

/* The area on the unit sphere that a course bounds within a sheet, which is the clip box or its
 * part on one side of the antimeridian. */
typedef struct coverage {
    double area;  /* if the zone is not below the course */
    double whole; /* what to add if it is */
} coverage;

static void release_chart(void *scratch)
{
    chart *self = scratch;
    sphere_zone_release(&self->zone);
    course_release(&self->boundary);
    fill_release(&self->fill);
    rings_release(&self->rings);
}

static const scratch_kind chart_kind = {sizeof(chart), release_chart};

/* The tangent of half the arc from a pole, which is 1 or -1. */
static double reach_of(double pole, double latitude)
{
    return tan((90 - pole * latitude) * DEGREE / 2);
}

/* The area between a pole and a parallel, for each radian of longitude. */
static double cap_of(double reach)
{
    return 2 * reach * reach / (1 + reach * reach);
}

/* Sums the triangles that the legs make with a pole. Legs are arcs of great circles, but those
 * above or below the sheet count as its parallels. The nearer pole keeps more digits. */
static coverage nn_bound(const course *boundary, hl_box sheet, double site_latitude)
{
    const double pole = clamped(site_latitude, sheet.y0, sheet.y1) < 0 ? -1 : 1;
    double triangles = 0, last_y = NAN, reach = 0;
    int eastwards = 0;
    for (size_t i = 0; i < boundary->legs.count; i++) {
        const hl_vertex a = boundary->legs.items[i].from.place,
                        b = boundary->legs.items[i].to.place;
        if (greater(a.x, b.x) <= sheet.x0 || lesser(a.x, b.x) >= sheet.x1)
            continue;
        eastwards += (a.x == sheet.x0) - (b.x == sheet.x0);
        const double from = clamped(a.y, sheet.y0, sheet.y1), to = clamped(b.y, sheet.y0, sheet.y1);
        const double first_reach = from == last_y ? reach : reach_of(pole, from);
        reach = reach_of(pole, to);
        last_y = to;
        const double turn = (b.x - a.x) * DEGREE, both = first_reach * reach;
        if (from == to && (to == sheet.y0 || to == sheet.y1))
            triangles += turn * cap_of(reach);
        else
            triangles += 2 * atan2(both * sin(turn), 1 + both * cos(turn));
    }
    const double width = (sheet.x1 - sheet.x0) * DEGREE;
    const double top = eastwards == 0 ? 0 : eastwards * width * cap_of(reach_of(pole, sheet.y1));
    return (coverage){pole * (triangles - top), width * 2 *
                                                    cos((sheet.y1 + sheet.y0) / 2 * DEGREE) *
                                                    sin((sheet.y1 - sheet.y0) / 2 * DEGREE)};
}

/* How often the zone covers what is below all of the course. The course gives the zone's area but
 * for a multiple of the globe's, and the area is known to within a quarter of that. */
static double depth_below(const chart *self, double area)
{
    return round(((sphere_zone_is_large(&self->zone) ? 3 : 1) * M_PI - area) / (4 * M_PI));
}

static hl_status draw_sheet(chart *self, hl_box sheet, double depth, hl_zone_result *result,
                            double site_latitude)
{
    const size_t before = self->rings.ends.count;
    const leg_list legs = self->boundary.legs;
    fill_start(&self->fill, sheet);
    if (fmod(depth, 2) != 0)
        TRY(fill_add_edge(&self->fill, (hl_vertex){sheet.x0, sheet.y0},
                          (hl_vertex){sheet.x1, sheet.y0}));
    for (size_t i = 0; i < legs.count; i++)
        TRY(fill_add_edge(&self->fill, legs.items[i].from.place, legs.items[i].to.place));
    TRY(fill_finish(&self->fill, true, &self->rings));
    if (self->rings.ends.count > before) {
        const coverage covered = nn_bound(&self->boundary, sheet, site_latitude);
        result->area += covered.area + depth * covered.whole;
    }
    return HL_OK;
}

/* Puts the course's vertices in the rings, and tells whether it is surely a simple polygon. */
static hl_status outline_course(chart *self, hl_vertex site, bool *is_simple)
{
    const leg_list legs = self->boundary.legs;
    TRY(ARRAY_RESERVE(self->rings.vertices, legs.count));
    *is_simple = false;
    for (size_t i = 0; i < legs.count; i++) {
        self->rings.vertices.items[i] = legs.items[i].from.place;
        if (legs.items[i].from.place.x != legs.items[(i > 0 ? i : legs.count) - 1].to.place.x)
            return HL_OK;
    }
    self->rings.vertices.count = legs.count;
    *is_simple = ring_is_star((hl_ring){self->rings.vertices.items, legs.count, false}, site);
    return HL_OK;
}

static bool is_on_one_sheet(const ring_set *rings, hl_box clip)
{
    for (size_t i = 0; i < rings->vertices.count; i++) {
        const hl_vertex at = rings->vertices.items[i];
        if (at.x < clip.x0 || at.x > clip.x1 || at.y < clip.y0 || at.y > clip.y1)
            return false;
    }
    return true;
}

/* Gives the area on the unit sphere. */
static hl_status draw(chart *self, hl_vertex site, hl_zone_result *result)
{
    const hl_box clip = result->clip;
    const double area = nn_bound(&self->boundary, (hl_box){-180, -90, 180, 90}, site.y).area;
    const double depth = depth_below(self, area);
    bool is_simple;
    rings_clear(&self->rings);
    TRY(outline_course(self, site, &is_simple));
    if (is_simple && depth == 0 && is_on_one_sheet(&self->rings, clip)) {
        result->area = area;
        return rings_close(&self->rings);
    }
    rings_clear(&self->rings);
    if (!is_simple)
        TRY(course_share_longitudes(&self->boundary));
    if (clip.x0 < clip.x1)
        return draw_sheet(self, clip, depth, result, site.y);
    TRY(draw_sheet(self, (hl_box){clip.x0, clip.y0, 180, clip.y1}, depth, result, site.y));
    return draw_sheet(self, (hl_box){-180, clip.y0, clip.x1, clip.y1}, depth, result, site.y);
}

/* Either the boundary leaves the box, or each piece of the outside is all in the zone or all out.
 */
static bool goes_beyond(const chart *self, hl_box clip)
{
    const bool wraps = clip.x0 > clip.x1;
    for (size_t i = 0; i < self->boundary.legs.count; i++) {
        const course_leg *leg = &self->boundary.legs.items[i];
        if (fabs(leg->from.place.y + leg->to.place.y) == 180)
            continue;
        const double x = (leg->from.place.x + leg->to.place.x) / 2,
                     y = (leg->from.place.y + leg->to.place.y) / 2;
        const bool before = x < clip.x0 && (x > -180 || clip.x1 < 180),
                   after = x > clip.x1 && (x < 180 || clip.x0 > -180);
        if (y < clip.y0 || y > clip.y1 || (wraps ? before && after : before || after))
            return true;
    }
    const double behind = (clip.x0 + clip.x1) / 2 + (wraps ? 0 : 180);
    if (clip.x1 - clip.x0 < 360)
        return sphere_zone_holds(&self->zone, behind, 0);
    return (clip.y0 > -90 && sphere_zone_holds(&self->zone, 0, (clip.y0 - 90) / 2)) ||
           (clip.y1 < 90 && sphere_zone_holds(&self->zone, 0, (clip.y1 + 90) / 2));
}

hl_status globe_draw_zone(const search *owner, hl_zone_result *result)
{
    chart *self = reader_scratch(owner->reader, &chart_kind);
    if (!self)
        return HL_NO_MEMORY;
    const hl_box clip = result->clip;
    TRY(sphere_zone_build(&self->zone, owner));
    TRY(course_plot(&self->boundary, &self->zone, clip));
    TRY(draw(self, (hl_vertex){remainder(owner->site.x, 360), owner->site.y}, result));
    TRY(rings_publish(&self->rings, result));
    result->area = greater(result->area, 0) * HL_EARTH_RADIUS * HL_EARTH_RADIUS;
    result->clipped = goes_beyond(self, clip);
    return HL_OK;
}
