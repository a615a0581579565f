#include "query/zone/geodesic_path.h"

#include <stdlib.h>

#include "query/zone/rings.h"

/* These tolerances, in radians, affect only the drawing. Locations this near to each other, to a
 * side of the box or to a pole are snapped there, which avoids slivers. Snapping keeps the path
 * closed. */
#define SNAP_DISTANCE 1e-13
#define AT_POLE 1e-12
/* A straight segment may deviate from its arc by 64 m, and by this share of the edge's length.
 * Near the site the tolerance shrinks, so that the site stays inside the outline. */
#define MAX_DEVIATION 1e-5
#define DEVIATION_SHARE 1e-3
#define MIN_DEVIATION 1e-10
/* A segment is not split again within this many degrees of its last vertex. */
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

static hl_vertex location_of(vec at)
{
    return (hl_vertex){atan2(at.y, at.x) / DEGREE, atan2(at.z, from_axis(at)) / DEGREE};
}

static waypoint waypoint_at(const geodesic_path *self, vec at)
{
    hl_vertex location = location_of(at);
    const double radius = from_axis(at);
    const double meridians[] = {self->clip.x0, self->clip.x1, 180},
                 parallels[] = {self->clip.y0, self->clip.y1};
    for (size_t i = 0; i < COUNT_OF(meridians); i++)
        if (fabs(eastwards(meridians[i], location.x)) * radius < SNAP_DISTANCE / DEGREE)
            location.x = meridians[i];
    for (size_t i = 0; i < COUNT_OF(parallels); i++)
        if (fabs(location.y - parallels[i]) < SNAP_DISTANCE / DEGREE)
            location.y = parallels[i];
    if (radius < AT_POLE)
        location.y = copysign(90, at.z);
    return (waypoint){at, location};
}

/* A pole has every longitude and the antimeridian has two. An endpoint there takes the longitude
 * that suits the segment's other end. */
static path_segment segment_between(waypoint from, waypoint to)
{
    if (fabs(from.location.y) == 90)
        from.location.x = to.location.x;
    if (fabs(to.location.y) == 90)
        to.location.x = from.location.x;
    if (fabs(from.location.x) == 180)
        from.location.x = copysign(180, to.location.x);
    if (fabs(to.location.x) == 180)
        to.location.x = copysign(180, from.location.x);
    return (path_segment){from, to};
}

static waypoint meet_meridian(const path_segment *segment, double longitude)
{
    const vec on = metric_position(HL_SPHERE, longitude, 0), across = {-on.y, on.x, 0};
    const double before = fabs(vec_dot(segment->from.at, across)),
                 after = fabs(vec_dot(segment->to.at, across));
    const double share = before > 0 ? before / (before + after) : 0;
    const vec at = unit_vector(
        vec_plus(segment->from.at, vec_times(vec_minus(segment->to.at, segment->from.at), share)));
    return (waypoint){
        at,
        {longitude, clamped(location_of(at).y, segment->from.location.y, segment->to.location.y)}};
}

static waypoint meet_parallel(const geodesic_path *self, const path_segment *segment,
                              double latitude)
{
    vec ends[] = {segment->from.at, segment->to.at};
    for (int i = 0; i < BISECTIONS; i++) {
        const vec middle = unit_vector(vec_plus(ends[0], ends[1]));
        ends[(location_of(middle).y < latitude) != (segment->from.location.y < latitude)] = middle;
    }
    waypoint met = waypoint_at(self, ends[0]);
    /* Keep the longitude on the segment's side of the antimeridian. */
    const double start = segment->from.location.x, end = segment->to.location.x;
    const double turns = round((met.location.x - (start + end) / 2) / 360);
    met.location = (hl_vertex){clamped(met.location.x - 360 * turns, start, end), latitude};
    return met;
}

/* Extends the path along latitude 90 or -90 to where the next segment leaves the pole. */
static hl_status cross_pole(geodesic_path *self, waypoint next)
{
    if (fabs(next.location.y) != 90 || self->segments.count == 0)
        return HL_OK;
    waypoint from = self->segments.items[self->segments.count - 1].to;
    const bool east = from.location.x < next.location.x;
    const double west_side = lesser(self->clip.x0, self->clip.x1),
                 east_side = greater(self->clip.x0, self->clip.x1);
    const double stops[] = {east ? west_side : east_side, east ? east_side : west_side,
                            next.location.x};
    for (size_t i = 0; i < COUNT_OF(stops); i++) {
        const waypoint to = {
            next.at, {clamped(stops[i], from.location.x, next.location.x), next.location.y}};
        if (to.location.x != from.location.x)
            TRY(ARRAY_PUSH(self->segments, (path_segment){from, to}));
        from = to;
    }
    return HL_OK;
}

/* Adds a segment, split at the antimeridian and at the box's four sides. The lines numbered
 * below `line` have been dealt with. */
static hl_status add_segment(geodesic_path *self, waypoint from, waypoint to, size_t line)
{
    const path_segment segment = segment_between(from, to);
    const hl_vertex a = segment.from.location, b = segment.to.location;
    const double lines[] = {180, self->clip.x0, self->clip.x1, self->clip.y0, self->clip.y1};
    for (; line < COUNT_OF(lines); line++) {
        const bool meridian = line < 3;
        const bool crosses =
            meridian ? is_between(a.x, lines[line], b.x) : is_between(a.y, lines[line], b.y);
        if (line == 0 ? fabs(a.x - b.x) <= 180 : !crosses)
            continue;
        const waypoint met = meridian ? meet_meridian(&segment, lines[line])
                                      : meet_parallel(self, &segment, lines[line]);
        TRY(add_segment(self, from, met, line + 1));
        return add_segment(self, met, to, line + 1);
    }
    if (a.x == b.x && a.y == b.y)
        return HL_OK;
    TRY(cross_pole(self, segment.from));
    return ARRAY_PUSH(self->segments, segment);
}

/* Estimates from above how far the straight segment lies from its arc (see README.md). */
static double deviation_of(const path_segment *segment)
{
    const double turn = fabs(eastwards(segment->from.location.x, segment->to.location.x)) * DEGREE;
    return sqrt(distance2(segment->from.at, segment->to.at)) * turn *
           greater(fabs(segment->from.at.z), fabs(segment->to.at.z)) / 3;
}

/* Both coordinates are monotone along a segment, so it is enough to test its ends. */
static bool misses_box(hl_box clip, const path_segment *segment)
{
    const hl_vertex a = segment->from.location, b = segment->to.location;
    if (greater(a.y, b.y) < clip.y0 || lesser(a.y, b.y) > clip.y1)
        return true;
    const bool before = greater(a.x, b.x) < clip.x0;
    const bool after = lesser(a.x, b.x) > clip.x1;
    return fabs(a.x - b.x) < 180 && (clip.x0 > clip.x1 ? before && after : before || after);
}

static bool deviates(const geodesic_path *self, const path_segment *segment, double tolerance)
{
    const double deviation = deviation_of(segment);
    if (deviation > tolerance || !(deviation > self->deviation_at_site))
        return deviation > tolerance;
    const double clearance = sqrt(distance2(segment->from.at, self->site)) -
                             sqrt(distance2(segment->from.at, segment->to.at));
    return deviation > DEVIATION_SHARE * clearance;
}

static hl_status densify(geodesic_path *self, waypoint from, waypoint to, double tolerance)
{
    const path_segment segment = segment_between(from, to);
    if (!deviates(self, &segment, tolerance) || misses_box(self->clip, &segment))
        return add_segment(self, from, to, 0);
    const waypoint middle = waypoint_at(self, unit_vector(vec_plus(from.at, to.at)));
    TRY(densify(self, from, middle, tolerance));
    return densify(self, middle, to, tolerance);
}

/* An edge is split where it comes nearest to a pole, so that latitude is monotone on each
 * segment. */
static hl_status add_edge(geodesic_path *self, waypoint from, waypoint to)
{
    const vec chord = vec_minus(to.at, from.at), normal = vec_cross(from.at, chord);
    const double length = sqrt(vec_dot(chord, chord));
    const double tolerance = clamped(DEVIATION_SHARE * length, MIN_DEVIATION, MAX_DEVIATION);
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

static size_t longitudes_below(const geodesic_path *self, double longitude)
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

static hl_status split_at_longitudes(geodesic_path *self, const path_segment *segment)
{
    const double start = segment->from.location.x, end = segment->to.location.x;
    const size_t low = longitudes_below(self, lesser(start, end) + SAME_MERIDIAN),
                 high = longitudes_below(self, greater(start, end) - SAME_MERIDIAN);
    waypoint from = segment->from;
    for (size_t i = low; i < high; i++) {
        const double longitude = self->longitudes.items[start < end ? i : low + high - 1 - i];
        if (fabs(longitude - from.location.x) < SAME_MERIDIAN)
            continue;
        const waypoint to = meet_meridian(segment, longitude);
        TRY(ARRAY_PUSH(self->segments, (path_segment){from, to}));
        from = to;
    }
    return ARRAY_PUSH(self->segments, (path_segment){from, segment->to});
}

hl_status geodesic_path_share_longitudes(geodesic_path *self)
{
    const segment_list whole = self->segments;
    self->segments = self->spare;
    self->spare = whole;
    self->segments.count = self->longitudes.count = 0;
    for (size_t i = 0; i < whole.count; i++)
        TRY(ARRAY_PUSH(self->longitudes, whole.items[i].from.location.x));
    if (whole.count > 0)
        qsort(self->longitudes.items, whole.count, sizeof(double), compare_longitudes);
    for (size_t i = 0; i < whole.count; i++)
        TRY(split_at_longitudes(self, &whole.items[i]));
    return HL_OK;
}

static bool are_indistinct(level_corner a, level_corner b)
{
    return distance2(a.offset, b.offset) < SNAP_DISTANCE * SNAP_DISTANCE;
}

hl_status geodesic_path_build(geodesic_path *self, const k_level *zone, hl_box clip)
{
    self->clip = clip;
    self->segments.count = 0;
    if (zone->corners.count == 0)
        return HL_OK;
    self->site = zone->rivals.q;
    self->deviation_at_site = greater(MIN_DEVIATION, sqrt(zone->r_min2) / 16);
    const level_corner *corners = zone->corners.items;
    size_t end = zone->corners.count;
    while (end > 1 && are_indistinct(corners[0], corners[end - 1]))
        end--;
    const waypoint first = waypoint_at(self, vec_plus(zone->rivals.q, corners[0].offset));
    waypoint from = first;
    for (size_t i = 1, last = 0; i < end; i++) {
        if (are_indistinct(corners[last], corners[i]))
            continue;
        const waypoint to = waypoint_at(self, vec_plus(zone->rivals.q, corners[i].offset));
        TRY(add_edge(self, from, to));
        from = to;
        last = i;
    }
    TRY(add_edge(self, from, first));
    return self->segments.count > 0 ? cross_pole(self, self->segments.items->from) : HL_OK;
}

void geodesic_path_release(geodesic_path *self)
{
    mem_free(self->segments.items);
    mem_free(self->spare.items);
    mem_free(self->longitudes.items);
    *self = (geodesic_path){0};
}
