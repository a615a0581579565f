/* The k-th greatest t . g is found by turning a line about the points g, with k - 1 of them beyond
 * it. The points are rounded once, and the walk is exact for them, so it always closes. */
#include "query/zone/level.h"

#include <stdlib.h>

#include "query/zone/bisectors.h"

/* A step is one rival or corner looked at. */
#define MOST_STEPS (UINT64_C(1) << 32)

static vec place_of(const level_rival *rival)
{
    return (vec){rival->x, rival->y, 0};
}

/* Flushed so that the exact predicates cannot underflow. Rounding leaves unit vectors at different
 * heights, which is no part of the way between them, but may be much of a very short chord. */
static level_rival rival_of(const sphere_zone *self, vec facility)
{
    const vec chord = vec_minus(facility, self->q);
    const double east = vec_dot(chord, self->east), north = vec_dot(chord, self->north);
    const double chord2 = vec_dot(chord, chord), level2 = east * east + north * north;
    const double scale = 2 / (chord2 < 0x1p-53 && level2 > 0 ? level2 : chord2);
    const double x = east * scale, y = north * scale;
    return (level_rival){fabs(x) < 1e-50 ? 0 : x, fabs(y) < 1e-50 ? 0 : y, false};
}

static bool prunes(const level_rival *rival, vec local)
{
    const double x = rival->x * local.x, y = rival->y * local.y;
    return x + y > local.z && x + y - local.z > 0x1p-50 * (fabs(x) + fabs(y));
}

static hl_status spend(sphere_zone *self, const search *owner, size_t steps)
{
    self->steps += steps;
    if (self->steps <= MOST_STEPS)
        return HL_OK;
    return FAIL(HL_UNSUPPORTED,
                "over %zu facilities shape the zone at %g,%g, which is too much work; use a "
                "smaller k, or rknn --algo auto",
                self->rivals.count, owner->site.x, owner->site.y);
}

static hl_status add_corner(sphere_zone *self, vec towards)
{
    const vec at = unit_vector(towards);
    const double drop = at.z > 0 ? (at.x * at.x + at.y * at.y) / (1 + at.z) : 1 - at.z;
    const vec along = vec_plus(vec_times(self->east, at.x), vec_times(self->north, at.y));
    const vec offset = vec_minus(along, vec_times(self->q, drop));
    self->r_max2 = greater(self->r_max2, vec_dot(offset, offset));
    return ARRAY_PUSH(self->corners, (level_corner){at, offset});
}

/* The edge from the last corner to `to` is at most half a circle. A long one is halved. */
static hl_status add_edge(sphere_zone *self, const level_rival *edge, vec to)
{
    self->r_min2 = lesser(self->r_min2, 1 / (1 + edge->x * edge->x + edge->y * edge->y));
    if (self->corners.count == 0)
        return HL_OK;
    const vec chord = vec_minus(to, self->corners.items[self->corners.count - 1].local);
    if (vec_dot(chord, chord) <= 2)
        return HL_OK;
    return add_corner(self, vec_cross(chord, (vec){-edge->x, -edge->y, 1}));
}

static int compare_along(const void *first, const void *second, void *direction)
{
    const level_rival *a = ((const rival_handle *)first)->rival,
                      *b = ((const rival_handle *)second)->rival;
    const vec *way = direction;
    if (a->x != b->x)
        return (a->x < b->x) == (way->x > 0) ? 1 : -1;
    if (a->y != b->y)
        return (a->y < b->y) == (way->y > 0) ? 1 : -1;
    return 0;
}

/* Ranks the rivals in line, farthest in the direction first, and gives the one on the boundary. */
static level_rival *choose_pivot(sphere_zone *self, vec direction, size_t nearer)
{
    rival_handle *line = self->in_line.items;
    qsort_r(line, self->in_line.count, sizeof *line, compare_along, &direction);
    for (size_t i = 0; i < self->in_line.count; i++)
        line[i].rival->nearer = i < nearer;
    return line[nearer].rival;
}

/* Collects the rivals that the line meets next as it turns left about the pivot, the pivot and its
 * twins among them. Gives one that is no twin, or NULL. */
static const level_rival *turn_line(sphere_zone *self, const level_rival *pivot)
{
    rival_handle *line = self->in_line.items;
    const level_rival *first = NULL;
    size_t twins = 0, count = 0;
    double way_x = 0, way_y = 0;
    for (size_t i = 0; i < self->rivals.count; i++) {
        level_rival *rival = &self->rivals.items[i];
        const double sign = 1 - 2 * (int)rival->nearer;
        const double x = (rival->x - pivot->x) * sign, y = (rival->y - pivot->y) * sign;
        const double left = way_x * y, right = way_y * x;
        const double doubt = 0x1p-49 * (fabs(left) + fabs(right));
        if (left - right > doubt)
            continue;
        line[count++].rival = rival;
        if (x == 0 && y == 0) {
            line[count - 1] = line[twins];
            line[twins++].rival = rival;
            continue;
        }
        int order = -1;
        if (first && right - left <= doubt)
            order = turn_of(place_of(pivot), place_of(first), place_of(rival)) *
                    (first->nearer == rival->nearer ? 1 : -1);
        count -= order > 0;
        if (order < 0) {
            first = line[twins].rival = rival;
            count = twins + 1;
            way_x = x;
            way_y = y;
        }
    }
    self->in_line.count = count;
    return first;
}

static hl_status trace_hemisphere(sphere_zone *self, const level_rival *only)
{
    const vec side =
        only->x == 0 && only->y == 0 ? (vec){1, 0, 0} : unit_vector((vec){-only->y, only->x, 0});
    TRY(add_corner(self, side));
    TRY(add_edge(self, only, vec_times(side, -1)));
    TRY(add_corner(self, vec_times(side, -1)));
    return add_edge(self, only, side);
}

/* One full turn of t, from just past east. There are at least k rivals. */
static hl_status trace(sphere_zone *self, const search *owner)
{
    TRY(ARRAY_RESERVE(self->in_line, self->rivals.count));
    self->in_line.count = self->rivals.count;
    for (size_t i = 0; i < self->rivals.count; i++)
        self->in_line.items[i].rival = &self->rivals.items[i];
    self->corners.count = 0;
    self->r_min2 = INFINITY;
    self->r_max2 = 0;
    const level_rival *pivot = choose_pivot(self, (vec){1, 1, 0}, self->k - 1);
    for (bool was_southern = false;;) {
        TRY(spend(self, owner, self->rivals.count));
        const level_rival *met = turn_line(self, pivot);
        if (!met)
            return trace_hemisphere(self, pivot);
        const double sign = met->nearer ? -1 : 1;
        const vec way = vec_times(vec_minus(place_of(met), place_of(pivot)), sign);
        const bool southern = way.x > 0 || (way.x == 0 && way.y > 0);
        if (was_southern && !southern)
            return add_edge(self, pivot, self->corners.items[0].local);
        was_southern = southern;
        const double height = sign * accurate_cross((vec){0}, place_of(pivot), place_of(met));
        const vec corner = unit_vector((vec){way.y, -way.x, height});
        TRY(add_edge(self, pivot, corner));
        TRY(add_corner(self, corner));
        size_t nearer = 0;
        for (size_t i = 0; i < self->in_line.count; i++)
            nearer += self->in_line.items[i].rival->nearer;
        pivot = choose_pivot(self, way, nearer);
    }
}

/* A hemisphere without q that meets the zone holds one of its corners. */
static bool may_cut(const sphere_zone *self, const browse_item *entry)
{
    const level_corner *corners = self->corners.items;
    if (entry->is_point) {
        const level_rival rival = rival_of(self, entry->point.at);
        for (size_t i = 0; i < self->corners.count; i++)
            if (prunes(&rival, corners[i].local))
                return true;
        return false;
    }
    const box bounds = {vec_minus(entry->node.bounds.lo, self->q),
                        vec_minus(entry->node.bounds.hi, self->q)};
    for (size_t i = 0; i < self->corners.count; i++) {
        const vec at = corners[i].offset;
        if (box_nearest2(bounds, at) <= vec_dot(at, at) * (1 + 0x1p-44))
            return true;
    }
    return false;
}

static bool is_within_reach(const sphere_zone *self, double entry2)
{
    return entry2 <= 4 * self->r_max2 * (1 + ZONE_SLACK);
}

static bool is_worth_queueing(void *context, const node *parent, size_t i, double entry2)
{
    (void)parent;
    (void)i;
    return is_within_reach(context, entry2);
}

/* Takes facilities that cut the zone as it was last traced, nearest first. */
static hl_status gather(sphere_zone *self, const search *owner, size_t wanted)
{
    browse_item entry;
    while (self->rivals.count < wanted && browse_pop(&self->queue, &entry) &&
           is_within_reach(self, entry.distance2)) {
        search_counters(owner)->points_accessed += entry.is_point;
        if (entry.is_point && entry.distance2 == 0)
            continue;
        TRY(spend(self, owner, self->corners.count));
        if (self->corners.count > 0 && !may_cut(self, &entry))
            continue;
        if (entry.is_point)
            TRY(ARRAY_PUSH(self->rivals, rival_of(self, entry.point.at)));
        else
            TRY(browse_expand(&self->queue, &entry.node, is_worth_queueing, self));
    }
    return HL_OK;
}

hl_status sphere_zone_build(sphere_zone *self, const search *owner)
{
    self->q = owner->q;
    self->k = owner->limit;
    metric_tangents(HL_SPHERE, self->q, &self->east, &self->north);
    self->steps = self->rivals.count = self->corners.count = 0;
    self->r_min2 = self->r_max2 = INFINITY;
    if (self->k > owner->facilities.tree->root.points)
        return HL_OK;
    TRY(browse_start(&self->queue, &owner->facilities, self->q));
    /* Among evenly spread facilities, about 4 k shape a zone. */
    for (size_t wanted = 4 * self->k + 4;; wanted = 2 * self->rivals.count) {
        const size_t before = self->rivals.count;
        TRY(gather(self, owner, wanted));
        if (self->rivals.count == before || self->rivals.count < self->k)
            return HL_OK;
        TRY(trace(self, owner));
    }
}

bool sphere_zone_holds(const sphere_zone *self, double longitude, double latitude)
{
    const vec offset = vec_minus(metric_position(HL_SPHERE, longitude, latitude), self->q);
    const vec local = {vec_dot(offset, self->east), vec_dot(offset, self->north),
                       1 + vec_dot(offset, self->q)};
    uint64_t closer = 0;
    for (size_t i = 0; i < self->rivals.count; i++)
        closer += prunes(&self->rivals.items[i], local);
    return closer < self->k;
}

void sphere_zone_release(sphere_zone *self)
{
    mem_free(self->rivals.items);
    mem_free(self->corners.items);
    mem_free(self->in_line.items);
    browse_release(&self->queue);
    *self = (sphere_zone){0};
}
