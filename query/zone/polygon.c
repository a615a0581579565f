/* The zone's boundary in order, and containment in it (section 3.3 of the paper). */
#include <stdlib.h>
#include <string.h>

#include "query/zone/zone.h"

/* A walk along the boundary, from one crossing of bisectors to the next. */
typedef struct tracer {
    const influence_zone *zone;
    ARRAY(uint32_t) meeting; /* the bisectors through the present vertex */
    uint32_t counter;        /* the facilities that prune that vertex, or the edge that leaves it */
} tracer;

static void release_tracer(void *scratch)
{
    mem_free(((tracer *)scratch)->meeting.items);
}

static const scratch_kind tracer_kind = {sizeof(tracer), release_tracer};

/* Just past their common vertex, the bisector that turns most to the left is nearest to q. */
static int compare_nearness(const void *a, const void *b, void *context)
{
    const influence_zone *zone = ((const tracer *)context)->zone;
    const bisector *all = zone->bisectors.items;
    return orientation(zone->q, all[*(const uint32_t *)a].facility,
                       all[*(const uint32_t *)b].facility);
}

/* The bisector on which the boundary leaves the vertex. */
static uint32_t leave_vertex(tracer *self)
{
    const bisector *all = self->zone->bisectors.items;
    uint32_t *meeting = self->meeting.items;
    qsort_r(meeting, self->meeting.count, sizeof *meeting, compare_nearness, self);
    size_t i = 0;
    while (i + 1 < self->meeting.count && self->counter + all[meeting[i]].weight < self->zone->k)
        self->counter += all[meeting[i++]].weight;
    return meeting[i];
}

/* Goes along edge, from where `behind` crosses it to the next crossing. */
static void advance_to_vertex(tracer *self, uint32_t edge, uint32_t behind)
{
    const bisector *all = self->zone->bisectors.items;
    const vec q = self->zone->q, c = all[edge].facility;
    const crossing from = crossing_of(q, c, all, behind);
    crossing next = {0};
    size_t count = 0;
    uint32_t left_behind = 0;
    for (size_t i = 0; i < self->zone->bisectors.count; i++) {
        if (i == edge || i == behind)
            continue;
        const crossing at = crossing_of(q, c, all, i);
        if (at.side == 0 || crossing_order(q, c, all, at, from) <= 0)
            continue;
        const int order = count == 0 ? -1 : crossing_order(q, c, all, at, next);
        if (order > 0)
            continue;
        if (order < 0) {
            next = at;
            count = left_behind = 0;
        }
        self->meeting.items[count++] = at.other;
        left_behind += at.side < 0 ? all[i].weight : 0;
    }
    self->meeting.items[count] = edge;
    self->meeting.count = count + 1;
    self->counter -= left_behind;
}

/* Returns a value from 0 to 4 that grows with the true angle, at a slope between 1/2 and 1. */
static double pseudo_angle(vec offset)
{
    const double share = offset.x / (fabs(offset.x) + fabs(offset.y));
    return offset.y >= 0 ? 1 - share : 3 + share;
}

static hl_status add_vertex(influence_zone *self, uint32_t edge, uint32_t other)
{
    const vec c = self->bisectors.items[edge].facility, a = self->bisectors.items[other].facility;
    const vec chord = vec_minus(c, self->q);
    const double cross = accurate_cross(self->q, c, a), dot = accurate_dot(a, self->q, c);
    const vec offset = {(chord.x * cross - chord.y * dot) / (2 * cross),
                        (chord.y * cross + chord.x * dot) / (2 * cross), 0};
    double angle = pseudo_angle(offset);
    if (self->vertices.count > 0) {
        /* An edge spans less than half a turn, and only rounding makes it go back. */
        const double last = self->vertices.items[self->vertices.count - 1].angle;
        angle = greater(last, angle + 4 * ceil((last - 1 - angle) / 4));
    }
    return ARRAY_PUSH(self->vertices, (zone_vertex){offset, angle, edge});
}

static void measure_radii(influence_zone *self)
{
    double nearest2 = INFINITY, farthest2 = 0;
    for (size_t i = 0; i < self->vertices.count; i++) {
        const zone_vertex *from = &self->vertices.items[i];
        const vec to = self->vertices.items[(i + 1) % self->vertices.count].offset;
        const vec chord = vec_minus(self->bisectors.items[from->edge].facility, self->q);
        const double from2 = vec_dot(from->offset, from->offset), chord2 = vec_dot(chord, chord);
        /* An edge is nearest to q at an end or at the foot of the perpendicular. In doubt the
         * foot is taken, which can only lower r_min. */
        const bool has_foot = vec_cross(chord, from->offset).z <= ZONE_SLACK * chord2 &&
                              vec_cross(chord, to).z >= -ZONE_SLACK * chord2;
        nearest2 = lesser(nearest2, has_foot ? chord2 / 4 : from2);
        farthest2 = greater(farthest2, from2);
    }
    self->r_min2 = nearest2 * (1 - ZONE_SLACK);
    self->r_max2 = farthest2 * (1 + ZONE_SLACK);
}

hl_status zone_trace(influence_zone *self, hl_reader *reader, uint32_t a, uint32_t b)
{
    tracer *walk = reader_scratch(reader, &tracer_kind);
    if (!walk)
        return HL_NO_MEMORY;
    const bisector *all = self->bisectors.items;
    const size_t count = self->bisectors.count;
    TRY(ARRAY_RESERVE(walk->meeting, count));
    walk->zone = self;
    walk->meeting.count = walk->counter = 0;
    for (uint32_t i = 0; i < count; i++) {
        const int side = in_circle(self->q, all[a].facility, all[b].facility, all[i].facility);
        walk->counter += side > 0 ? all[i].weight : 0;
        if (side == 0)
            walk->meeting.items[walk->meeting.count++] = i;
    }
    self->vertices.count = 0;
    for (size_t steps = 0; walk->meeting.count > 1 && steps < count * count; steps++) {
        const uint32_t edge = leave_vertex(walk), *meeting = walk->meeting.items;
        const uint32_t other = meeting[meeting[0] == edge];
        /* Only the first vertex lies on both a and b. */
        size_t of_first = 0;
        for (size_t i = 0; i < walk->meeting.count; i++)
            of_first += meeting[i] == a || meeting[i] == b;
        if (steps > 0 && of_first == 2) {
            zone_vertex *found = self->vertices.items;
            /* The walk may have started where bisectors only touch an edge. */
            if (found[self->vertices.count - 1].edge == edge)
                memmove(found, found + 1, --self->vertices.count * sizeof *found);
            measure_radii(self);
            return HL_OK;
        }
        if (steps == 0 || self->vertices.items[self->vertices.count - 1].edge != edge)
            TRY(add_vertex(self, edge, other));
        advance_to_vertex(walk, edge, other);
    }
    return FAIL(HL_DAMAGED, "the boundary of the zone at %g,%g does not close", self->q.x,
                self->q.y);
}

/* Returns the equivalent angle within the full turn that starts at the first vertex. */
static double unwound(const influence_zone *self, double angle)
{
    return angle + 4 * ceil((self->vertices.items[0].angle - angle) / 4);
}

/* The last vertex at or before an unwound angle. */
static size_t sector_of(const influence_zone *self, double angle)
{
    size_t at = 0;
    for (size_t left = self->vertices.count; left > 1; left -= left / 2)
        at += self->vertices.items[at + left / 2].angle <= angle ? left / 2 : 0;
    return at;
}

static double sector_end(const influence_zone *self, size_t sector)
{
    const zone_vertex *all = self->vertices.items;
    return sector + 1 < self->vertices.count ? all[sector + 1].angle : all[0].angle + 4;
}

static bool is_beyond(const influence_zone *self, uint32_t edge, vec point)
{
    return compare_distances(point, self->bisectors.items[edge].facility, self->q) < 0;
}

bool zone_contains(const influence_zone *self, vec point)
{
    const double point2 = distance2(point, self->q);
    if (point2 < self->r_min2 || point2 > self->r_max2)
        return point2 < self->r_min2;
    const double angle = unwound(self, pseudo_angle(vec_minus(point, self->q)));
    const size_t sector = sector_of(self, angle);
    const zone_vertex *from = &self->vertices.items[sector];
    if (angle > from->angle + ZONE_SLACK && angle < sector_end(self, sector) - ZONE_SLACK)
        return !is_beyond(self, from->edge, point);
    /* The point is nearly in line with a vertex, so count the closer facilities exactly. */
    uint32_t closer = 0;
    for (uint32_t i = 0; i < self->bisectors.count && closer < self->k; i++)
        closer += is_beyond(self, i, point) ? self->bisectors.items[i].weight : 0;
    return closer < self->k;
}

bool zone_may_meet(const influence_zone *self, box bounds)
{
    const vec nearest = vec_minus(box_nearest(bounds, self->q), self->q);
    const double nearest2 = vec_dot(nearest, nearest);
    if (nearest2 < self->r_min2 || nearest2 > self->r_max2)
        return nearest2 < self->r_min2;
    const vec corners[] = {
        bounds.lo, bounds.hi, {bounds.lo.x, bounds.hi.y, 0}, {bounds.hi.x, bounds.lo.y, 0}};
    /* No corner is more than a quarter turn from the nearest point. */
    const double middle = pseudo_angle(nearest);
    double before = 0, after = 0;
    for (size_t i = 0; i < COUNT_OF(corners); i++) {
        const double turn = remainder(pseudo_angle(vec_minus(corners[i], self->q)) - middle, 4);
        before = lesser(before, turn);
        after = greater(after, turn);
    }
    const double first = unwound(self, middle + before - ZONE_SLACK);
    double last = first + (after - before) + 2 * ZONE_SLACK;
    for (size_t sector = sector_of(self, first);;) {
        for (size_t i = 0; i < COUNT_OF(corners); i++)
            if (!is_beyond(self, self->vertices.items[sector].edge, corners[i]))
                return true;
        if (!(sector_end(self, sector) <= last))
            return false;
        if (++sector == self->vertices.count) {
            sector = 0;
            last -= 4;
        }
    }
}
