#include "query/zone/arrangement.h"

#include <stdlib.h>
#include <string.h>

#include "base/radix.h"
#include "geometry/select.h"

/* Tuning; no answer depends on these. Work grows with the square of the number of bisectors,
 * which k bounds only for facilities in general position. A step is about one update of a
 * counter. */
#define MAX_STEPS (UINT64_C(1) << 34)
enum { STEPS_PER_ACTIVE = 3, STEPS_PER_CROSSING = 128, FEW_CROSSINGS = 48 };

static pruner pruner_of(vec q, vec facility)
{
    const double scale = 2 / distance2(facility, q);
    const double u = (facility.x - q.x) * scale, v = (facility.y - q.y) * scale;
    return (pruner){facility, u, v, ZONE_SLACK * (fabs(u) + fabs(v))};
}

/* Returns 1 if the facility is closer to the vertex than q is, 0 if as close, and -1 if
 * farther. */
static inline int vertex_side(const arrangement *self, const intersection *at, const pruner *by)
{
    const double excess = by->u * at->x + by->v * at->y - 1;
    if (fabs(excess) > by->margin * (fabs(at->x) + fabs(at->y)))
        return 2 * (excess > 0) - 1;
    const bisector *all = self->bisectors.items;
    return in_circle(self->q, all[at->a].facility, all[at->b].facility, by->facility);
}

static inline void count_against(const arrangement *self, intersection *at, const pruner *by)
{
    const int side = vertex_side(self, at, by);
    at->counter += side > 0;
    at->ties += side == 0;
}

static double length2(const intersection *at)
{
    return at->x * at->x + at->y * at->y;
}

/* Drops the pruned vertices, and the interior ones within the squared distance final2, which no
 * later facility can prune. A vertex is on the boundary if the bisectors through it bring its
 * counter to k, since a ray from q crosses them all there. */
static hl_status classify_vertices(arrangement *self, double final2)
{
    TRY(ARRAY_RESERVE(self->convex, self->active.count));
    intersection *active = self->active.items;
    const uint32_t k = self->k;
    size_t kept = 0, convex = 0;
    double nearest2 = self->nearest_foot2, farthest2 = 0;
    for (size_t i = 0; i < self->active.count; i++) {
        const intersection at = active[i];
        const double at2 = length2(&at);
        if (at.counter >= k)
            continue;
        if (at.counter + at.ties >= k) {
            nearest2 = lesser(nearest2, at2);
            farthest2 = greater(farthest2, at2);
            /* Lemma 8, which does not hold where more than two bisectors meet. */
            self->convex.items[convex] = at;
            convex += at.counter == k - 1 || at.ties > 2;
        } else if (at2 < final2) {
            continue;
        }
        active[kept++] = at;
    }
    self->active.count = kept;
    self->convex.count = convex;
    self->r_min2 = nearest2;
    self->r_max2 = farthest2;
    return HL_OK;
}

typedef double lanes __attribute__((vector_size(16)));
typedef int32_t lane_counts __attribute__((vector_size(16)));

typedef struct batch_columns {
    lanes u[COUNTER_BATCH / 2], v[COUNTER_BATCH / 2];
    double margin;
} batch_columns;

static void count_batch(const arrangement *self, const batch_columns *batch, intersection *at)
{
    const double margin = batch->margin * (fabs(at->x) + fabs(at->y));
    lane_counts surely = {0}, maybe = {0};
#pragma GCC unroll 8
    for (size_t i = 0; i < COUNTER_BATCH / 2; i++) {
        const lanes value = batch->u[i] * at->x + batch->v[i] * at->y;
        surely -= (lane_counts)(value > 1 + margin);
        maybe -= (lane_counts)(value >= 1 - margin);
    }
    if (surely[0] + surely[2] == maybe[0] + maybe[2]) {
        at->counter += (uint32_t)(surely[0] + surely[2]);
        return;
    }
    for (size_t i = 0; i < COUNTER_BATCH; i++)
        count_against(self, at, &self->batch[i]);
}

static bool is_deep(const arrangement *self, const intersection *at)
{
    return at->counter + at->ties + COUNTER_BATCH < self->k;
}

/* Brings the deep counters up to date, and sorts the vertices into deep and active again. */
static hl_status finish_batch(arrangement *self, double final2)
{
    batch_columns columns = {.margin = 0};
    for (size_t i = 0; i < COUNTER_BATCH; i++) {
        columns.u[i / 2][i % 2] = self->batch[i].u;
        columns.v[i / 2][i % 2] = self->batch[i].v;
        columns.margin = greater(columns.margin, self->batch[i].margin);
    }
    self->steps += self->deep.count * COUNTER_BATCH;
    self->batched = 0;
    size_t kept = 0;
    for (size_t i = 0; i < self->deep.count; i++) {
        intersection at = self->deep.items[i];
        if (length2(&at) < final2)
            continue;
        count_batch(self, &columns, &at);
        if (is_deep(self, &at))
            self->deep.items[kept++] = at;
        else
            TRY(ARRAY_PUSH(self->active, at));
    }
    self->deep.count = kept;
    kept = 0;
    for (size_t i = 0; i < self->active.count; i++) {
        const intersection at = self->active.items[i];
        if (is_deep(self, &at))
            TRY(ARRAY_PUSH(self->deep, at));
        else
            self->active.items[kept++] = at;
    }
    self->active.count = kept;
    return HL_OK;
}

/* The part of a new bisector that may be unpruned, and the crossings on it. */
typedef struct sweep {
    const arrangement *owner;
    vec facility;
    crossing *crossings;
    size_t count;
    uint32_t counter; /* before the first crossing */
} sweep;

static int compare_crossings(const void *a, const void *b, void *context)
{
    const sweep *line = context;
    return crossing_order(line->owner->q, line->facility, line->owner->bisectors.items,
                          *(const crossing *)a, *(const crossing *)b);
}

/* Returns the value of side * t beyond which the bisector is surely pruned. side is 1 or -1. */
static double sweep_end(const sweep *line, int side)
{
    double *parameters = line->owner->parameters.items, end = INFINITY;
    size_t count = 0;
    for (size_t i = 0; i < line->count; i++) {
        const crossing at = line->crossings[i];
        parameters[count] = side * at.t;
        if (at.other < UNIVERSE_SIDES && at.side == side)
            end = lesser(end, parameters[count]);
        count += at.side == side && parameters[count] <= end;
    }
    if (count > line->owner->k)
        end = select_value(parameters, count, line->owner->k - 1);
    return end + 2 * crossing_margin(end);
}

static void narrow_sweep(sweep *line)
{
    const double first = -sweep_end(line, -1), last = sweep_end(line, 1);
    size_t kept = 0;
    for (size_t i = 0; i < line->count; i++) {
        const crossing at = line->crossings[i];
        const bool prunes_start = at.side > 0 ? at.t < first : at.t >= first;
        line->counter += prunes_start * line->owner->bisectors.items[at.other].weight;
        line->crossings[kept] = at;
        kept += at.t >= first && at.t <= last;
    }
    line->count = kept;
}

/* Sorts by the rounded t. crossings must have room for 2 * count items, and words for 4 *
 * count. */
static void sort_roughly(crossing *crossings, size_t count, uint64_t *words)
{
    if (count <= FEW_CROSSINGS) {
        for (size_t i = 1; i < count; i++) {
            const crossing moved = crossings[i];
            size_t hole = i;
            for (; hole > 0 && crossings[hole - 1].t > moved.t; hole--)
                crossings[hole] = crossings[hole - 1];
            crossings[hole] = moved;
        }
        return;
    }
    for (size_t i = 0; i < count; i++) {
        words[2 * i] = word_of_double(crossings[i].t);
        words[2 * i + 1] = i;
    }
    radix_sort(words, words + 2 * count, count, 2);
    memcpy(crossings + count, crossings, count * sizeof *crossings);
    for (size_t i = 0; i < count; i++)
        crossings[i] = crossings[count + words[2 * i + 1]];
}

static void sort_sweep(sweep *line)
{
    crossing *all = line->crossings;
    sort_roughly(all, line->count, line->owner->sort_words.items);
    for (size_t first = 0, end = 1; first < line->count; first = end++) {
        while (end < line->count && all[end].t - all[end - 1].t <= crossing_margin(all[end].t))
            end++;
        if (end - first > 1)
            qsort_r(all + first, end - first, sizeof *all, compare_crossings, line);
    }
}

/* The counter changes by one bisector from each crossing to the next. Where several bisectors
 * cross at once, the vertex was already added with the earlier ones. */
static hl_status add_intersections(arrangement *self, sweep *line, uint32_t weight)
{
    TRY(ARRAY_RESERVE(self->active, self->active.count + line->count));
    const bisector *all = self->bisectors.items;
    const uint32_t own = (uint32_t)self->bisectors.count;
    const vec half = vec_times(vec_minus(line->facility, self->q), 0.5);
    for (size_t first = 0, end = 0; first < line->count; first = end) {
        const crossing at = line->crossings[first];
        uint32_t entered = 0;
        do {
            const crossing next = line->crossings[end++];
            entered += next.side > 0 ? all[next.other].weight : 0;
            line->counter -= next.side < 0 ? all[next.other].weight : 0;
        } while (end < line->count && compare_crossings(&at, &line->crossings[end], line) == 0);
        if (end - first == 1 && line->counter < self->k)
            self->active.items[self->active.count++] =
                (intersection){half.x - at.t * half.y,
                               half.y + at.t * half.x,
                               at.side > 0 ? own : at.other,
                               at.side > 0 ? at.other : own,
                               line->counter,
                               weight + all[at.other].weight};
        line->counter += entered;
    }
    return HL_OK;
}

static hl_status add_bisector(arrangement *self, bisector added)
{
    const size_t count = self->bisectors.count;
    TRY(ARRAY_RESERVE(self->crossings, 2 * count + 1));
    TRY(ARRAY_RESERVE(self->parameters, count + 1));
    TRY(ARRAY_RESERVE(self->sort_words, 4 * count + 1));
    const bisector *all = self->bisectors.items;
    sweep line = {self, added.facility, self->crossings.items, 0, 0};
    uint32_t at_foot = 0;
    for (size_t i = 0; i < count; i++) {
        const crossing at = crossing_of(self->q, added.facility, all, i);
        at_foot += (at.side < 0 ? at.t > 0 : at.t < 0) * all[i].weight;
        if (at.side != 0)
            line.crossings[line.count++] = at;
        else if (at.t < 0)
            line.counter += all[i].weight;
    }
    if (at_foot < self->k && at_foot + added.weight >= self->k)
        self->nearest_foot2 = lesser(self->nearest_foot2, distance2(added.facility, self->q) / 4);
    narrow_sweep(&line);
    sort_sweep(&line);
    TRY(add_intersections(self, &line, added.weight));
    return ARRAY_PUSH(self->bisectors, added);
}

hl_status arrangement_start(arrangement *self, vec q, uint32_t k, box universe)
{
    self->q = q;
    self->k = k;
    self->bisectors.count = self->active.count = self->deep.count = self->batched = 0;
    self->steps = 0;
    self->nearest_foot2 = INFINITY;
    vec mirrors[UNIVERSE_SIDES];
    universe_mirrors(q, universe, mirrors);
    for (size_t i = 0; i < UNIVERSE_SIDES; i++)
        TRY(add_bisector(self, (bisector){mirrors[i], 0, k}));
    return classify_vertices(self, 0);
}

void arrangement_release(arrangement *self)
{
    mem_free(self->bisectors.items);
    mem_free(self->convex.items);
    mem_free(self->active.items);
    mem_free(self->deep.items);
    mem_free(self->crossings.items);
    mem_free(self->parameters.items);
    mem_free(self->sort_words.items);
    *self = (arrangement){0};
}

static bisector *find_duplicate(const arrangement *self, vec facility)
{
    for (size_t i = self->bisectors.count; i-- > 0;)
        if (vec_equal(self->bisectors.items[i].facility, facility))
            return &self->bisectors.items[i];
    return NULL;
}

hl_status arrangement_add(arrangement *self, const stored_point *facility)
{
    bisector *duplicate = find_duplicate(self, facility->at);
    if (duplicate && duplicate->weight >= self->k)
        return HL_OK;
    self->steps +=
        STEPS_PER_ACTIVE * self->active.count + STEPS_PER_CROSSING * self->bisectors.count;
    if (self->steps > MAX_STEPS)
        return FAIL(HL_UNSUPPORTED,
                    "over %zu facilities shape the zone at %g,%g, which is too much work; use a "
                    "smaller k or clip box, or RkNN with the `algorithm` option set to auto",
                    self->bisectors.count - UNIVERSE_SIDES, self->q.x, self->q.y);
    const pruner by = pruner_of(self->q, facility->at);
    for (size_t i = 0; i < self->active.count; i++)
        count_against(self, &self->active.items[i], &by);
    if (duplicate)
        duplicate->weight++;
    else
        TRY(add_bisector(self, (bisector){facility->at, facility->key, 1}));
    const double final2 = distance2(facility->at, self->q) / 4 * (1 - ZONE_SLACK);
    self->batch[self->batched++] = by;
    if (self->batched == COUNTER_BATCH)
        TRY(finish_batch(self, final2));
    return classify_vertices(self, final2);
}

bool arrangement_is_cut_by(const arrangement *self, vec facility)
{
    const pruner by = pruner_of(self->q, facility);
    for (size_t i = 0; i < self->convex.count; i++)
        if (vertex_side(self, &self->convex.items[i], &by) > 0)
            return true;
    return false;
}

bool arrangement_may_be_cut_from(const arrangement *self, box bounds)
{
    const box from_q = {vec_minus(bounds.lo, self->q), vec_minus(bounds.hi, self->q)};
    for (size_t i = 0; i < self->convex.count; i++) {
        const intersection *at = &self->convex.items[i];
        if (box_mindist2(from_q, (vec){at->x, at->y, 0}) <= length2(at) * (1 + ZONE_SLACK))
            return true;
    }
    return false;
}
