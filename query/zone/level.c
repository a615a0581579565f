/* Traces the k-level: the k-th greatest t . g is found by rotating a line about the dual points
 * g, keeping k - 1 of them beyond it. The points are rounded once, and the walk is exact for the
 * rounded points, so it always closes. */
#include "query/zone/level.h"

#include <stdlib.h>

#include "query/zone/bisectors.h"

/* The limit on work, a tuning constant. A step is one dual point or corner examined. */
#define MAX_STEPS (UINT64_C(1) << 32)

static vec location_of(const dual_point *dual)
{
    return (vec){dual->x, dual->y, 0};
}

/* Tiny coordinates are flushed to zero so that the exact predicates cannot underflow. Rounded
 * unit vectors differ slightly in length, so a very short chord is measured along the surface
 * only. */
static dual_point dual_of(const sphere_zone *self, vec facility)
{
    const vec chord = vec_minus(facility, self->q);
    const double east = vec_dot(chord, self->east), north = vec_dot(chord, self->north);
    const double chord2 = vec_dot(chord, chord), level2 = east * east + north * north;
    const double scale = 2 / (chord2 < 0x1p-53 && level2 > 0 ? level2 : chord2);
    const double x = east * scale, y = north * scale;
    return (dual_point){fabs(x) < 1e-50 ? 0 : x, fabs(y) < 1e-50 ? 0 : y, false};
}

static bool prunes(const dual_point *dual, vec local)
{
    const double x = dual->x * local.x, y = dual->y * local.y;
    return x + y > local.z && x + y - local.z > 0x1p-50 * (fabs(x) + fabs(y));
}

static hl_status count_steps(sphere_zone *self, const search *owner, size_t steps)
{
    self->steps += steps;
    if (self->steps <= MAX_STEPS)
        return HL_OK;
    return FAIL(HL_UNSUPPORTED,
                "over %zu facilities shape the zone at %g,%g, which is too much work; use a "
                "smaller k, or RkNN with the `algorithm` option set to auto",
                self->duals.count, owner->site.x, owner->site.y);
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
static hl_status add_edge(sphere_zone *self, const dual_point *edge, vec to)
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
    const dual_point *a = ((const dual_handle *)first)->dual,
                     *b = ((const dual_handle *)second)->dual;
    const vec *way = direction;
    if (a->x != b->x)
        return (a->x < b->x) == (way->x > 0) ? 1 : -1;
    if (a->y != b->y)
        return (a->y < b->y) == (way->y > 0) ? 1 : -1;
    return 0;
}

/* Sorts the collinear points, farthest in the direction first, and returns the one on the
 * boundary. */
static dual_point *choose_pivot(sphere_zone *self, vec direction, size_t nearer)
{
    dual_handle *line = self->collinear.items;
    qsort_r(line, self->collinear.count, sizeof *line, compare_along, &direction);
    for (size_t i = 0; i < self->collinear.count; i++)
        line[i].dual->nearer = i < nearer;
    return line[nearer].dual;
}

/* Collects the points that the line meets next as it turns left about the pivot, including the
 * pivot and its duplicates. Returns one that differs from the pivot, or NULL. */
static const dual_point *turn_line(sphere_zone *self, const dual_point *pivot)
{
    dual_handle *line = self->collinear.items;
    const dual_point *first = NULL;
    size_t duplicates = 0, count = 0;
    double way_x = 0, way_y = 0;
    for (size_t i = 0; i < self->duals.count; i++) {
        dual_point *dual = &self->duals.items[i];
        const double sign = 1 - 2 * (int)dual->nearer;
        const double x = (dual->x - pivot->x) * sign, y = (dual->y - pivot->y) * sign;
        const double left = way_x * y, right = way_y * x;
        const double margin = 0x1p-49 * (fabs(left) + fabs(right));
        if (left - right > margin)
            continue;
        line[count++].dual = dual;
        if (x == 0 && y == 0) {
            line[count - 1] = line[duplicates];
            line[duplicates++].dual = dual;
            continue;
        }
        int order = -1;
        if (first && right - left <= margin)
            order = orientation(location_of(pivot), location_of(first), location_of(dual)) *
                    (first->nearer == dual->nearer ? 1 : -1);
        count -= order > 0;
        if (order < 0) {
            first = line[duplicates].dual = dual;
            count = duplicates + 1;
            way_x = x;
            way_y = y;
        }
    }
    self->collinear.count = count;
    return first;
}

static hl_status trace_hemisphere(sphere_zone *self, const dual_point *only)
{
    const vec side =
        only->x == 0 && only->y == 0 ? (vec){1, 0, 0} : unit_vector((vec){-only->y, only->x, 0});
    TRY(add_corner(self, side));
    TRY(add_edge(self, only, vec_times(side, -1)));
    TRY(add_corner(self, vec_times(side, -1)));
    return add_edge(self, only, side);
}

/* Traces one full turn of t, from just past east. There must be at least k dual points. */
static hl_status trace(sphere_zone *self, const search *owner)
{
    TRY(ARRAY_RESERVE(self->collinear, self->duals.count));
    self->collinear.count = self->duals.count;
    for (size_t i = 0; i < self->duals.count; i++)
        self->collinear.items[i].dual = &self->duals.items[i];
    self->corners.count = 0;
    self->r_min2 = INFINITY;
    self->r_max2 = 0;
    const dual_point *pivot = choose_pivot(self, (vec){1, 1, 0}, self->k - 1);
    for (bool was_southern = false;;) {
        TRY(count_steps(self, owner, self->duals.count));
        const dual_point *met = turn_line(self, pivot);
        if (!met)
            return trace_hemisphere(self, pivot);
        const double sign = met->nearer ? -1 : 1;
        const vec way = vec_times(vec_minus(location_of(met), location_of(pivot)), sign);
        const bool southern = way.x > 0 || (way.x == 0 && way.y > 0);
        if (was_southern && !southern)
            return add_edge(self, pivot, self->corners.items[0].local);
        was_southern = southern;
        const double height = sign * accurate_cross((vec){0}, location_of(pivot), location_of(met));
        const vec corner = unit_vector((vec){way.y, -way.x, height});
        TRY(add_edge(self, pivot, corner));
        TRY(add_corner(self, corner));
        size_t nearer = 0;
        for (size_t i = 0; i < self->collinear.count; i++)
            nearer += self->collinear.items[i].dual->nearer;
        pivot = choose_pivot(self, way, nearer);
    }
}

/* A hemisphere without q that meets the zone holds one of its corners. */
static bool may_cut(const sphere_zone *self, const browse_item *entry)
{
    const level_corner *corners = self->corners.items;
    if (entry->is_point) {
        const dual_point dual = dual_of(self, entry->point.at);
        for (size_t i = 0; i < self->corners.count; i++)
            if (prunes(&dual, corners[i].local))
                return true;
        return false;
    }
    const box bounds = {vec_minus(entry->node.bounds.lo, self->q),
                        vec_minus(entry->node.bounds.hi, self->q)};
    for (size_t i = 0; i < self->corners.count; i++) {
        const vec at = corners[i].offset;
        if (box_mindist2(bounds, at) <= vec_dot(at, at) * (1 + 0x1p-44))
            return true;
    }
    return false;
}

static bool is_within_maxdist(const sphere_zone *self, double entry2)
{
    return entry2 <= 4 * self->r_max2 * (1 + ZONE_SLACK);
}

static bool is_worth_queueing(void *context, const node *parent, size_t i, double entry2)
{
    (void)parent;
    (void)i;
    return is_within_maxdist(context, entry2);
}

/* Collects, nearest first, the facilities that cut the zone as it was last traced. */
static hl_status gather(sphere_zone *self, const search *owner, size_t wanted)
{
    browse_item entry;
    while (self->duals.count < wanted && browse_pop(&self->queue, &entry) &&
           is_within_maxdist(self, entry.distance2)) {
        search_counters(owner)->points_accessed += entry.is_point;
        if (entry.is_point && entry.distance2 == 0)
            continue;
        TRY(count_steps(self, owner, self->corners.count));
        if (self->corners.count > 0 && !may_cut(self, &entry))
            continue;
        if (entry.is_point)
            TRY(ARRAY_PUSH(self->duals, dual_of(self, entry.point.at)));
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
    self->steps = self->duals.count = self->corners.count = 0;
    self->r_min2 = self->r_max2 = INFINITY;
    if (self->k > owner->facilities.tree->root.points)
        return HL_OK;
    TRY(browse_start(&self->queue, &owner->facilities, self->q));
    /* Among evenly spread facilities, about 4 k shape a zone. */
    for (size_t wanted = 4 * self->k + 4;; wanted = 2 * self->duals.count) {
        const size_t before = self->duals.count;
        TRY(gather(self, owner, wanted));
        if (self->duals.count == before || self->duals.count < self->k)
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
    for (size_t i = 0; i < self->duals.count; i++)
        closer += prunes(&self->duals.items[i], local);
    return closer < self->k;
}

void sphere_zone_release(sphere_zone *self)
{
    mem_free(self->duals.items);
    mem_free(self->corners.items);
    mem_free(self->collinear.items);
    browse_release(&self->queue);
    *self = (sphere_zone){0};
}
