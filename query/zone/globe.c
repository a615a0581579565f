/* Joins the stretches of a zone's boundary that lie in a box along the box's rim. On the map the
 * poles and the antimeridian are rim like any other. */
#include "query/zone/globe.h"

#include "query/zone/course.h"
#include "query/zone/rings.h"

/* Legs that follow each other from the rim to the rim. */
typedef struct stretch {
    size_t first, count;
    bool used;
} stretch;

/* A place on the rim, counter-clockwise from the lower left corner. */
typedef struct rim_place {
    int side;
    double along;
} rim_place;

typedef struct chart {
    sphere_zone zone;
    course boundary;
    hl_box sheet; /* the clip box, or its part on one side of the antimeridian */
    ARRAY(stretch) stretches;
    ring_set rings;
    ARRAY(hl_ring) parts;
    double area; /* on the unit sphere */
} chart;

static void release_chart(void *scratch)
{
    chart *self = scratch;
    sphere_zone_release(&self->zone);
    course_release(&self->boundary);
    mem_free(self->stretches.items);
    mem_free(self->rings.vertices.items);
    mem_free(self->rings.ends.items);
    mem_free(self->parts.items);
}

static const scratch_kind chart_kind = {sizeof(chart), release_chart};

/* Sums the triangles that the edges make with the nearer pole. Edges are arcs of great circles,
 * but for those along the sheet's parallels. Negative for a clockwise ring. */
static double spherical_area(hl_ring ring, hl_box sheet)
{
    double latitudes = 0, area = 0;
    for (size_t i = 0; i < ring.count; i++)
        latitudes += ring.vertices[i].y;
    const double pole = latitudes < 0 ? -1 : 1;
    hl_vertex a = ring.vertices[ring.count - 1];
    double reach_a = tan((90 - pole * a.y) * DEGREE / 2);
    for (size_t i = 0; i < ring.count; i++) {
        const hl_vertex b = ring.vertices[i];
        const double reach_b = tan((90 - pole * b.y) * DEGREE / 2);
        const double turn = (b.x - a.x) * DEGREE, both = reach_a * reach_b;
        if (a.y == b.y && (a.y == sheet.y0 || a.y == sheet.y1))
            area += 2 * turn * both / (1 + both);
        else
            area += 2 * atan2(both * sin(turn), 1 + both * cos(turn));
        a = b;
        reach_a = reach_b;
    }
    return pole * area;
}

static hl_status add_vertex(chart *self, hl_vertex at)
{
    return ARRAY_PUSH(self->rings.vertices, at);
}

/* Makes a ring of the vertices from start on. A hole comes counter-clockwise, and is turned. */
static hl_status close_ring(chart *self, size_t start, bool hole)
{
    const hl_ring ring = {self->rings.vertices.items + start, self->rings.vertices.count - start,
                          hole};
    const double area = spherical_area(ring, self->sheet);
    TRY(rings_close(&self->rings));
    if (self->rings.vertices.count == start)
        return HL_OK;
    self->area += hole ? -area : area;
    hl_vertex *all = self->rings.vertices.items;
    for (size_t i = start, j = self->rings.vertices.count - 1; hole && i < j; i++, j--) {
        const hl_vertex moved = all[i];
        all[i] = all[j];
        all[j] = moved;
    }
    return ARRAY_PUSH(self->parts, (hl_ring){.hole = hole});
}

static const course_leg *leg_at(const chart *self, size_t i)
{
    return &self->boundary.legs.items[i % self->boundary.legs.count];
}

static bool is_inside(hl_box sheet, const course_leg *leg)
{
    const hl_vertex a = leg->from.place, b = leg->to.place;
    return greater(a.x, b.x) > sheet.x0 && lesser(a.x, b.x) < sheet.x1 &&
           greater(a.y, b.y) > sheet.y0 && lesser(a.y, b.y) < sheet.y1;
}

/* Where the boundary only touches the rim, it goes on unless the zone has the rim there. */
static bool leads_on(hl_box sheet, const course_leg *leg, const course_leg *next)
{
    const hl_vertex a = leg->from.place, b = leg->to.place, c = next->to.place;
    if (!is_inside(sheet, leg) || !is_inside(sheet, next) || b.x != next->from.place.x ||
        b.y != next->from.place.y)
        return false;
    return (b.x > sheet.x0 && b.x < sheet.x1 && b.y > sheet.y0 && b.y < sheet.y1) ||
           (b.x - a.x) * (c.y - b.y) > (b.y - a.y) * (c.x - b.x);
}

static hl_status find_stretches(chart *self)
{
    const size_t count = self->boundary.legs.count;
    self->stretches.count = 0;
    for (size_t i = 0; i < count; i++) {
        if (!is_inside(self->sheet, leg_at(self, i)) ||
            leads_on(self->sheet, leg_at(self, i + count - 1), leg_at(self, i)))
            continue;
        size_t end = i + 1;
        while (leads_on(self->sheet, leg_at(self, end - 1), leg_at(self, end)))
            end++;
        TRY(ARRAY_PUSH(self->stretches, (stretch){i, end - i, false}));
    }
    return HL_OK;
}

static rim_place rim_place_of(hl_box sheet, hl_vertex at)
{
    if (at.y == sheet.y0)
        return (rim_place){0, at.x};
    if (at.x == sheet.x1)
        return (rim_place){1, at.y};
    return at.y == sheet.y1 ? (rim_place){2, -at.x} : (rim_place){3, -at.y};
}

static bool comes_before(rim_place a, rim_place b)
{
    return a.side != b.side ? a.side < b.side : a.along < b.along;
}

/* The corners at which these sides end. */
static hl_status add_corners(chart *self, int first_side, int end_side)
{
    const hl_box sheet = self->sheet;
    const hl_vertex corners[] = {
        {sheet.x1, sheet.y0}, {sheet.x1, sheet.y1}, {sheet.x0, sheet.y1}, {sheet.x0, sheet.y0}};
    for (int side = first_side; side < end_side; side++)
        TRY(add_vertex(self, corners[side % 4]));
    return HL_OK;
}

/* Adds a stretch and the rim after it, and moves on to the stretch that starts there. */
static hl_status follow(chart *self, stretch **current)
{
    const size_t first = (*current)->first, end = first + (*current)->count;
    (*current)->used = true;
    TRY(add_vertex(self, leg_at(self, first)->from.place));
    for (size_t i = first; i < end; i++)
        TRY(add_vertex(self, leg_at(self, i)->to.place));
    const rim_place left = rim_place_of(self->sheet, leg_at(self, end - 1)->to.place);
    rim_place nearest = {0};
    for (size_t i = 0; i < self->stretches.count; i++) {
        stretch *other = &self->stretches.items[i];
        rim_place entry = rim_place_of(self->sheet, leg_at(self, other->first)->from.place);
        entry.side += comes_before(left, entry) ? 0 : 4;
        if (i == 0 || comes_before(entry, nearest)) {
            nearest = entry;
            *current = other;
        }
    }
    return add_corners(self, left.side, nearest.side);
}

static hl_status add_whole_sheet(chart *self)
{
    const size_t start = self->rings.vertices.count;
    TRY(add_corners(self, 0, 4));
    return close_ring(self, start, false);
}

/* All of the boundary is on the sheet. If it runs clockwise, the zone is the rest of the globe. */
static hl_status add_loop(chart *self)
{
    const size_t count = self->boundary.legs.count;
    size_t start = self->rings.vertices.count;
    for (size_t i = 0; i < count; i++)
        TRY(add_vertex(self, self->boundary.legs.items[i].from.place));
    if (self->zone.r_max2 < 1 ||
        ring_area((hl_ring){self->rings.vertices.items + start, count, false}) > 0)
        return close_ring(self, start, false);
    self->rings.vertices.count = start;
    TRY(add_whole_sheet(self));
    start = self->rings.vertices.count;
    for (size_t i = count; i-- > 0;)
        TRY(add_vertex(self, leg_at(self, i)->from.place));
    return close_ring(self, start, true);
}

static hl_status draw_sheet(chart *self, hl_box sheet)
{
    self->sheet = sheet;
    TRY(find_stretches(self));
    for (size_t i = 0; i < self->stretches.count; i++) {
        const size_t start = self->rings.vertices.count;
        if (self->stretches.items[i].used)
            continue;
        for (stretch *current = &self->stretches.items[i]; !current->used;)
            TRY(follow(self, &current));
        TRY(close_ring(self, start, false));
    }
    if (self->stretches.count > 0)
        return HL_OK;
    if (self->boundary.legs.count > 0 && is_inside(sheet, leg_at(self, 0)))
        return add_loop(self);
    return sphere_zone_holds(&self->zone, (sheet.x0 + sheet.x1) / 2, (sheet.y0 + sheet.y1) / 2)
               ? add_whole_sheet(self)
               : HL_OK;
}

/* Either the boundary leaves the box, or each piece of the outside is all in the zone or all out.
 */
static bool goes_beyond(const chart *self, hl_box clip)
{
    const bool wraps = clip.x0 > clip.x1;
    for (size_t i = 0; i < self->boundary.legs.count; i++) {
        const course_leg *leg = &self->boundary.legs.items[i];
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
    self->rings.vertices.count = self->rings.ends.count = self->parts.count = 0;
    self->area = 0;
    TRY(ARRAY_RESERVE(self->parts, 1));
    TRY(draw_sheet(self, (hl_box){clip.x0, clip.y0, clip.x0 > clip.x1 ? 180 : clip.x1, clip.y1}));
    if (clip.x0 > clip.x1)
        TRY(draw_sheet(self, (hl_box){-180, clip.y0, clip.x1, clip.y1}));
    for (size_t i = 0; i < self->parts.count; i++) {
        const hl_ring ring = rings_at(&self->rings, i);
        self->parts.items[i].vertices = ring.vertices;
        self->parts.items[i].count = ring.count;
    }
    result->parts = self->parts.items;
    result->part_count = self->parts.count;
    result->area = self->area * HL_EARTH_RADIUS * HL_EARTH_RADIUS;
    result->clipped = goes_beyond(self, clip);
    return HL_OK;
}
