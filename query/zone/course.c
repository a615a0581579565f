#include "query/zone/course.h"

#include <stdlib.h>

#include "query/zone/rings.h"

/* In radians. Places this near to each other, to a side of the box or to a pole are drawn there,
 * which spares vertices and slivers. The course is closed wherever its places are drawn. */
#define INDISTINCT 1e-13
#define AT_POLE 1e-12
/* How far a leg, drawn straight, may stray from its arc: 64 m, and a share of its edge. Near the
 * site it keeps closer still, so that the site is inside. */
#define MOST_STRAY 1e-5
#define STRAY_SHARE 1e-3
#define FINEST_STRAY 1e-10
/* In degrees. A leg is not split again this near to its last vertex, which would gain nothing. */
#define SAME_MERIDIAN 1e-11

enum { BISECTIONS = 60 };

static double from_axis(vec at)
{
    return sqrt(at.x * at.x + at.y * at.y);
}

static double eastwards(double from, double to)
{
    const double turn = to - from;
    return turn + 360 * ((turn < -180) - (turn > 180));
}

static hl_vertex place_of(vec at)
{
    return (hl_vertex){atan2(at.y, at.x) / DEGREE, atan2(at.z, from_axis(at)) / DEGREE};
}

static waypoint waypoint_at(const course *self, vec at)
{
    hl_vertex place = place_of(at);
    const double radius = from_axis(at);
    const double meridians[] = {self->clip.x0, self->clip.x1, 180},
                 parallels[] = {self->clip.y0, self->clip.y1};
    for (size_t i = 0; i < COUNT_OF(meridians); i++)
        if (fabs(eastwards(meridians[i], place.x)) * radius < INDISTINCT / DEGREE)
            place.x = meridians[i];
    for (size_t i = 0; i < COUNT_OF(parallels); i++)
        if (fabs(place.y - parallels[i]) < INDISTINCT / DEGREE)
            place.y = parallels[i];
    if (radius < AT_POLE)
        place.y = copysign(90, at.z);
    return (waypoint){at, place};
}

/* A pole has every longitude and the antimeridian two; an end there takes the one of its leg. */
static course_leg leg_between(waypoint from, waypoint to)
{
    if (fabs(from.place.y) == 90)
        from.place.x = to.place.x;
    if (fabs(to.place.y) == 90)
        to.place.x = from.place.x;
    if (fabs(from.place.x) == 180)
        from.place.x = copysign(180, to.place.x);
    if (fabs(to.place.x) == 180)
        to.place.x = copysign(180, from.place.x);
    return (course_leg){from, to};
}

static waypoint meet_meridian(const course_leg *leg, double longitude)
{
    const vec on = metric_position(HL_SPHERE, longitude, 0), across = {-on.y, on.x, 0};
    const double before = fabs(vec_dot(leg->from.at, across)),
                 after = fabs(vec_dot(leg->to.at, across));
    const double share = before > 0 ? before / (before + after) : 0;
    const vec at =
        unit_vector(vec_plus(leg->from.at, vec_times(vec_minus(leg->to.at, leg->from.at), share)));
    return (waypoint){at, {longitude, clamped(place_of(at).y, leg->from.place.y, leg->to.place.y)}};
}

static waypoint meet_parallel(const course *self, const course_leg *leg, double latitude)
{
    vec ends[] = {leg->from.at, leg->to.at};
    for (int i = 0; i < BISECTIONS; i++) {
        const vec middle = unit_vector(vec_plus(ends[0], ends[1]));
        ends[(place_of(middle).y < latitude) != (leg->from.place.y < latitude)] = middle;
    }
    waypoint met = waypoint_at(self, ends[0]);
    /* On the leg's own side of the antimeridian. */
    const double start = leg->from.place.x, end = leg->to.place.x;
    const double turns = round((met.place.x - (start + end) / 2) / 360);
    met.place = (hl_vertex){clamped(met.place.x - 360 * turns, start, end), latitude};
    return met;
}

/* Carries the course along a pole to where the next leg leaves it. */
static hl_status cross_pole(course *self, waypoint next)
{
    if (fabs(next.place.y) != 90 || self->legs.count == 0)
        return HL_OK;
    waypoint from = self->legs.items[self->legs.count - 1].to;
    const bool east = from.place.x < next.place.x;
    const double west_side = lesser(self->clip.x0, self->clip.x1),
                 east_side = greater(self->clip.x0, self->clip.x1);
    const double stops[] = {east ? west_side : east_side, east ? east_side : west_side,
                            next.place.x};
    for (size_t i = 0; i < COUNT_OF(stops); i++) {
        const waypoint to = {next.at,
                             {clamped(stops[i], from.place.x, next.place.x), next.place.y}};
        if (to.place.x != from.place.x)
            TRY(ARRAY_PUSH(self->legs, (course_leg){from, to}));
        from = to;
    }
    return HL_OK;
}

/* Adds a leg, split at the antimeridian and the four sides, from the line with this number on. */
static hl_status add_leg(course *self, waypoint from, waypoint to, size_t line)
{
    const course_leg leg = leg_between(from, to);
    const hl_vertex a = leg.from.place, b = leg.to.place;
    const double lines[] = {180, self->clip.x0, self->clip.x1, self->clip.y0, self->clip.y1};
    for (; line < COUNT_OF(lines); line++) {
        const bool meridian = line < 3;
        const bool crosses =
            meridian ? is_between(a.x, lines[line], b.x) : is_between(a.y, lines[line], b.y);
        if (line == 0 ? fabs(a.x - b.x) <= 180 : !crosses)
            continue;
        const waypoint met =
            meridian ? meet_meridian(&leg, lines[line]) : meet_parallel(self, &leg, lines[line]);
        TRY(add_leg(self, from, met, line + 1));
        return add_leg(self, met, to, line + 1);
    }
    if (a.x == b.x && a.y == b.y)
        return HL_OK;
    TRY(cross_pole(self, leg.from));
    return ARRAY_PUSH(self->legs, leg);
}

/* A bound from the arc's curvature on the map, which grows with its turn in longitude. */
static double stray_of(const course_leg *leg)
{
    const double turn = fabs(eastwards(leg->from.place.x, leg->to.place.x)) * DEGREE;
    return sqrt(distance2(leg->from.at, leg->to.at)) * turn *
           greater(fabs(leg->from.at.z), fabs(leg->to.at.z)) / 3;
}

/* Both coordinates go one way on a leg, so its ends tell. */
static bool misses_box(hl_box clip, const course_leg *leg)
{
    const hl_vertex a = leg->from.place, b = leg->to.place;
    if (greater(a.y, b.y) < clip.y0 || lesser(a.y, b.y) > clip.y1)
        return true;
    const bool before = greater(a.x, b.x)<clip.x0, after = lesser(a.x, b.x)> clip.x1;
    return fabs(a.x - b.x) < 180 && (clip.x0 > clip.x1 ? before && after : before || after);
}

static bool strays(const course *self, const course_leg *leg, double tolerance)
{
    const double stray = stray_of(leg);
    if (stray > tolerance || !(stray > self->stray_at_site))
        return stray > tolerance;
    const double clearance =
        sqrt(distance2(leg->from.at, self->site)) - sqrt(distance2(leg->from.at, leg->to.at));
    return stray > STRAY_SHARE * clearance;
}

static hl_status densify(course *self, waypoint from, waypoint to, double tolerance)
{
    const course_leg leg = leg_between(from, to);
    if (!strays(self, &leg, tolerance) || misses_box(self->clip, &leg))
        return add_leg(self, from, to, 0);
    const waypoint middle = waypoint_at(self, unit_vector(vec_plus(from.at, to.at)));
    TRY(densify(self, from, middle, tolerance));
    return densify(self, middle, to, tolerance);
}

/* An edge is split where it comes nearest to a pole, so that latitude goes one way on each leg. */
static hl_status add_edge(course *self, waypoint from, waypoint to)
{
    const vec chord = vec_minus(to.at, from.at), normal = vec_cross(from.at, chord);
    const double length = sqrt(vec_dot(chord, chord));
    const double tolerance = clamped(STRAY_SHARE * length, FINEST_STRAY, MOST_STRAY);
    const double rise = vec_cross(normal, from.at).z, last_rise = vec_cross(normal, to.at).z;
    if (rise * last_rise < 0) {
        const vec top = unit_vector(vec_plus(from.at, vec_times(chord, rise / (rise - last_rise))));
        if (lesser(distance2(top, from.at), distance2(top, to.at)) > AT_POLE * AT_POLE) {
            const waypoint apex = waypoint_at(self, top);
            TRY(densify(self, from, apex, tolerance));
            from = apex;
        }
    }
    return densify(self, from, to, tolerance);
}

static int compare_longitudes(const void *first, const void *second)
{
    const double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

static size_t longitudes_below(const course *self, double longitude)
{
    size_t low = 0;
    for (size_t high = self->longitudes.count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (self->longitudes.items[middle] < longitude)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static hl_status split_at_longitudes(course *self, const course_leg *leg)
{
    const double start = leg->from.place.x, end = leg->to.place.x;
    const size_t low = longitudes_below(self, lesser(start, end) + SAME_MERIDIAN),
                 high = longitudes_below(self, greater(start, end) - SAME_MERIDIAN);
    waypoint from = leg->from;
    for (size_t i = low; i < high; i++) {
        const double longitude = self->longitudes.items[start < end ? i : low + high - 1 - i];
        if (fabs(longitude - from.place.x) < SAME_MERIDIAN)
            continue;
        const waypoint to = meet_meridian(leg, longitude);
        TRY(ARRAY_PUSH(self->legs, (course_leg){from, to}));
        from = to;
    }
    return ARRAY_PUSH(self->legs, (course_leg){from, leg->to});
}

hl_status course_share_longitudes(course *self)
{
    const leg_list whole = self->legs;
    self->legs = self->spare;
    self->spare = whole;
    self->legs.count = self->longitudes.count = 0;
    for (size_t i = 0; i < whole.count; i++)
        TRY(ARRAY_PUSH(self->longitudes, whole.items[i].from.place.x));
    if (whole.count > 0)
        qsort(self->longitudes.items, whole.count, sizeof(double), compare_longitudes);
    for (size_t i = 0; i < whole.count; i++)
        TRY(split_at_longitudes(self, &whole.items[i]));
    return HL_OK;
}

static bool are_indistinct(level_corner a, level_corner b)
{
    return distance2(a.offset, b.offset) < INDISTINCT * INDISTINCT;
}

hl_status course_plot(course *self, const sphere_zone *zone, hl_box clip)
{
    self->clip = clip;
    self->legs.count = 0;
    if (zone->corners.count == 0)
        return HL_OK;
    self->site = zone->q;
    self->stray_at_site = greater(FINEST_STRAY, sqrt(zone->r_min2) / 16);
    const level_corner *corners = zone->corners.items;
    size_t end = zone->corners.count;
    while (end > 1 && are_indistinct(corners[0], corners[end - 1]))
        end--;
    const waypoint first = waypoint_at(self, vec_plus(zone->q, corners[0].offset));
    waypoint from = first;
    for (size_t i = 1, last = 0; i < end; i++) {
        if (are_indistinct(corners[last], corners[i]))
            continue;
        const waypoint to = waypoint_at(self, vec_plus(zone->q, corners[i].offset));
        TRY(add_edge(self, from, to));
        from = to;
        last = i;
    }
    TRY(add_edge(self, from, first));
    return self->legs.count > 0 ? cross_pole(self, self->legs.items->from) : HL_OK;
}

void course_release(course *self)
{
    mem_free(self->legs.items);
    mem_free(self->spare.items);
    mem_free(self->longitudes.items);
    *self = (course){0};
}
