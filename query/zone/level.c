/* Traces the k-level: the k-th greatest t . g is found by rotating a line about the dual points g,
 * keeping a weight below k beyond it. For k = 1 that is their convex hull. The predicates are
 * exact, so the walk always closes. */
#include "query/zone/level.h"

#include <stdlib.h>

/* The limit on work, a tuning constant. A step is one dual point or facility examined. */
#define MAX_STEPS (UINT64_C(1) << 32)

enum { FEW_RIVALS = 24 };

static hl_status push_corner(k_level *self, level_corner corner)
{
    self->r_max2 = greater(self->r_max2, vec_dot(corner.offset, corner.offset));
    return ARRAY_PUSH(self->corners, corner);
}

/* The centre of the circle through q and two rivals, within a few roundings of its radius. */
static hl_status add_plane_corner(k_level *self, uint32_t before, uint32_t after)
{
    const rival *all = self->rivals.all.items;
    const vec q = self->rivals.q, c = all[after].at, a = all[before].at, chord = vec_minus(c, q);
    const double cross = accurate_cross(q, c, a), dot = accurate_dot(a, q, c);
    const double x = (chord.x * cross - chord.y * dot) / (2 * cross),
                 y = (chord.y * cross + chord.x * dot) / (2 * cross);
    return push_corner(self, (level_corner){{x, y, 1}, {x, y, 0}, before, after});
}

static hl_status add_sphere_corner(k_level *self, vec towards, uint32_t before, uint32_t after)
{
    const rival_set *set = &self->rivals;
    const vec at = unit_vector(towards);
    const double drop = at.z > 0 ? (at.x * at.x + at.y * at.y) / (1 + at.z) : 1 - at.z;
    const vec along = vec_plus(vec_times(set->east, at.x), vec_times(set->north, at.y));
    return push_corner(
        self, (level_corner){at, vec_minus(along, vec_times(set->q, drop)), before, after});
}

/* On the sphere, the edge from the last corner to `to` is at most half a circle. A long one is
 * halved. */
static hl_status add_arc(k_level *self, uint32_t edge, vec to)
{
    const rival *dual = &self->rivals.all.items[edge];
    self->r_min2 = lesser(self->r_min2, 1 / (1 + dual->x * dual->x + dual->y * dual->y));
    if (self->corners.count == 0)
        return HL_OK;
    const vec chord = vec_minus(to, self->corners.items[self->corners.count - 1].local);
    if (vec_dot(chord, chord) <= 2)
        return HL_OK;
    return add_sphere_corner(self, vec_cross(chord, (vec){-dual->x, -dual->y, 1}), edge, edge);
}

/* Adds the corner at which the line runs from one dual point to another. */
static hl_status add_corner(k_level *self, const rival *from, const rival *to, uint32_t before,
                            uint32_t after)
{
    if (!self->rivals.on_sphere)
        return before == after ? HL_OK : add_plane_corner(self, before, after);
    const double height = accurate_cross((vec){0}, rival_dual(from), rival_dual(to));
    const vec corner = unit_vector((vec){to->y - from->y, from->x - to->x, height});
    TRY(add_arc(self, before, corner));
    return add_sphere_corner(self, corner, before, after);
}

static hl_status close_boundary(k_level *self, uint32_t edge)
{
    return self->rivals.on_sphere ? add_arc(self, edge, self->corners.items[0].local) : HL_OK;
}

static hl_status trace_hemisphere(k_level *self, uint32_t edge)
{
    const rival *only = &self->rivals.all.items[edge];
    const vec side = only->size == 0 ? (vec){1, 0, 0} : unit_vector((vec){-only->y, only->x, 0});
    TRY(add_sphere_corner(self, side, edge, edge));
    TRY(add_arc(self, edge, vec_times(side, -1)));
    TRY(add_sphere_corner(self, vec_times(side, -1), edge, edge));
    return add_arc(self, edge, side);
}

typedef struct ordering {
    const rival_set *rivals;
    int way;
} ordering;

static inline int compare_along(const void *a, const void *b, void *context)
{
    const ordering *by = context;
    const rival *all = by->rivals->all.items;
    return by->way *
           rivals_compare(by->rivals, &all[*(const uint32_t *)b], &all[*(const uint32_t *)a]);
}

/* Puts the greatest dual point first if way is 1, and the least if it is -1. */
static void sort_line(k_level *self, int way)
{
    ordering by = {&self->rivals, way};
    uint32_t *line = self->line.items;
    if (self->line.count > FEW_RIVALS) {
        qsort_r(line, self->line.count, sizeof *line, compare_along, &by);
        return;
    }
    for (size_t i = 1; i < self->line.count; i++) {
        const uint32_t moved = line[i];
        size_t hole = i;
        for (; hole > 0 && compare_along(&line[hole - 1], &moved, &by) > 0; hole--)
            line[hole] = line[hole - 1];
        line[hole] = moved;
    }
}

/* Andrew's monotone chain over the sorted line: along the top, and back along the bottom. */
static hl_status trace_hull(k_level *self)
{
    const rival *all = self->rivals.all.items;
    const uint32_t *line = self->line.items;
    const size_t last = self->line.count - 1;
    if (rivals_compare(&self->rivals, &all[line[0]], &all[line[last]]) == 0)
        return trace_hemisphere(self, line[0]);
    TRY(ARRAY_RESERVE(self->hull, 2 * last + 1));
    uint32_t *hull = self->hull.items;
    size_t count = 0, fixed = 1;
    for (size_t i = 0; i <= 2 * last; i++) {
        const uint32_t next = line[i <= last ? i : 2 * last - i];
        while (count > fixed && rivals_turn(&self->rivals, &all[hull[count - 2]],
                                            &all[hull[count - 1]], &all[next]) <= 0)
            count--;
        hull[count++] = next;
        fixed = i == last ? count : fixed;
    }
    for (size_t i = 1; i < count; i++)
        TRY(add_corner(self, &all[hull[i - 1]], &all[hull[i]], hull[i - 1], hull[i]));
    return close_boundary(self, hull[0]);
}

/* Returns the rival of the sorted line that is on the boundary. *nearer is the weight before it. */
static uint32_t choose_pivot(k_level *self, uint32_t *nearer)
{
    rival *all = self->rivals.all.items;
    const uint32_t *line = self->line.items;
    for (size_t i = 0; i < self->line.count; i++) {
        *nearer -= all[line[i]].nearer ? all[line[i]].weight : 0;
        all[line[i]].nearer = false;
    }
    for (; *nearer + all[*line].weight < self->rivals.k; line++) {
        *nearer += all[*line].weight;
        all[*line].nearer = true;
    }
    return *line;
}

/* Collects the points that the line meets next as it turns left about the pivot, including the
 * pivot and any that equal it. Returns one that differs from the pivot, or NULL. Only the band is
 * looked at, if there is one. */
static const rival *turn_line(k_level *self, const rival *pivot)
{
    static const double signs[] = {1, -1};
    const rival_set *set = &self->rivals;
    const rival *all = set->all.items, *first = NULL;
    const double x = pivot->x, y = pivot->y, size = pivot->size;
    uint32_t *line = self->line.items;
    size_t equal = 0, count = 0;
    double way_x = 0, way_y = 0, margin = 0;
    const uint32_t *among = self->band.members.count > 0 ? self->band.members.items : NULL;
    const uint32_t end = (uint32_t)(among ? self->band.members.count : set->all.count);
    self->steps += end;
    for (uint32_t place = 0; place < end; place++) {
        const uint32_t i = among ? among[place] : place;
        const rival *next = &all[i];
        const double cross = way_x * (next->y - y) - way_y * (next->x - x);
        if (cross * signs[next->nearer] > margin * (next->size + size))
            continue;
        line[count++] = i;
        if (next == pivot || (set->on_sphere && next->x == x && next->y == y)) {
            line[count - 1] = line[equal];
            line[equal++] = i;
            continue;
        }
        const int order =
            first ? rivals_turn(set, pivot, first, next) * (first->nearer == next->nearer ? 1 : -1)
                  : -1;
        count -= order > 0;
        if (order < 0) {
            first = next;
            line[equal] = i;
            count = equal + 1;
            way_x = (next->x - x) * signs[next->nearer];
            way_y = (next->y - y) * signs[next->nearer];
            margin = DUAL_SLACK * (next->size + size);
        }
    }
    self->line.count = count;
    return first;
}

/* The line runs from one dual point to another. *to is NULL if all points are equal. */
static hl_status find_next_line(k_level *self, const rival *pivot, const rival **from,
                                const rival **to)
{
    for (;; self->band.members.count = 0) {
        const rival *met = turn_line(self, pivot);
        *from = met && met->nearer ? met : pivot;
        *to = met && met->nearer ? pivot : met;
        if (self->band.members.count == 0)
            return met ? band_start(&self->band, &self->rivals, *from, *to) : HL_OK;
        if (met && band_holds(&self->band, *from, *to))
            return HL_OK;
    }
}

/* Walks one full turn of t, from just past east. */
static hl_status trace_level(k_level *self)
{
    const rival *all = self->rivals.all.items;
    uint32_t nearer = 0, pivot = choose_pivot(self, &nearer);
    self->band.members.count = 0;
    for (int last_way = 0;;) {
        if (self->steps > MAX_STEPS)
            return FAIL(HL_UNSUPPORTED,
                        "over %zu locations shape the zone, which is too much work; use a smaller "
                        "k, or RkNN with the `algorithm` option set to auto",
                        self->rivals.all.count);
        const rival *from, *to;
        TRY(find_next_line(self, &all[pivot], &from, &to));
        if (!to)
            return trace_hemisphere(self, pivot);
        const int way = rivals_compare(&self->rivals, to, from);
        if (last_way > 0 && way < 0)
            return close_boundary(self, pivot);
        last_way = way;
        sort_line(self, way);
        const uint32_t before = pivot;
        pivot = choose_pivot(self, &nearer);
        TRY(add_corner(self, from, to, before, pivot));
    }
}

hl_status level_trace(k_level *self)
{
    rival_set *set = &self->rivals;
    TRY(ARRAY_RESERVE(self->line, set->all.count));
    self->line.count = set->all.count;
    self->corners.count = self->weight = 0;
    self->r_min2 = INFINITY;
    self->r_max2 = 0;
    for (uint32_t i = 0; i < set->all.count; i++) {
        self->line.items[i] = i;
        self->weight += set->all.items[i].weight;
        set->all.items[i].nearer = false;
    }
    if (self->weight < set->k)
        return HL_OK;
    sort_line(self, 1);
    return set->k == 1 ? trace_hull(self) : trace_level(self);
}

bool sphere_zone_holds(const k_level *self, double longitude, double latitude)
{
    const rival_set *set = &self->rivals;
    const vec offset = vec_minus(metric_position(HL_SPHERE, longitude, latitude), set->q);
    const vec local = {vec_dot(offset, set->east), vec_dot(offset, set->north),
                       1 + vec_dot(offset, set->q)};
    uint64_t closer = 0;
    for (size_t i = 0; i < set->all.count; i++)
        closer += rival_prunes(&set->all.items[i], local) ? set->all.items[i].weight : 0;
    return closer < set->k;
}

void level_release(k_level *self)
{
    rivals_release(&self->rivals);
    mem_free(self->corners.items);
    mem_free(self->line.items);
    mem_free(self->hull.items);
    band_release(&self->band);
    *self = (k_level){0};
}
