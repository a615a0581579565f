#include "query/zone/rivals.h"

#include "base/radix.h"
#include "base/random.h"
#include "geometry/expansion.h"

enum { FEWEST_SLOTS = 64 };

void rivals_start(rival_set *self, hl_metric metric, vec q, uint32_t k)
{
    self->on_sphere = metric == HL_SPHERE;
    self->q = q;
    self->k = k;
    self->all.count = self->slots.count = self->hashed = 0;
    if (self->on_sphere)
        metric_tangents(metric, q, &self->east, &self->north);
}

void rivals_release(rival_set *self)
{
    mem_free(self->all.items);
    mem_free(self->slots.items);
    *self = (rival_set){0};
}

/* Tiny coordinates are flushed to zero so that the exact predicates cannot underflow. Rounded
 * unit vectors differ slightly in length, so a very short chord is measured along the surface
 * only. */
static vec dual_on_sphere(const rival_set *self, vec chord)
{
    const double east = vec_dot(chord, self->east), north = vec_dot(chord, self->north);
    const double chord2 = vec_dot(chord, chord), level2 = east * east + north * north;
    const double scale = 2 / (chord2 < 0x1p-53 && level2 > 0 ? level2 : chord2);
    const double x = east * scale, y = north * scale;
    return (vec){fabs(x) < 1e-50 ? 0 : x, fabs(y) < 1e-50 ? 0 : y, 0};
}

rival rival_at(const rival_set *self, vec at, uint64_t weight)
{
    const vec chord = vec_minus(at, self->q);
    const vec dual =
        self->on_sphere ? dual_on_sphere(self, chord) : vec_times(chord, 2 / vec_dot(chord, chord));
    return (rival){dual.x, dual.y, fabs(dual.x) + fabs(dual.y), (uint32_t)MIN(weight, self->k),
                   false,  at};
}

/* The slot that has the location, or the empty one where it belongs. Adding 0 turns -0 into 0. */
static uint32_t *slot_of(const rival_set *self, vec at)
{
    const uint64_t hash = mix_bits(word_of_double(at.x + 0.0) + 3 * word_of_double(at.y + 0.0) +
                                   5 * word_of_double(at.z + 0.0));
    for (uint64_t i = hash;; i++) {
        uint32_t *slot = &self->slots.items[i & (self->slots.count - 1)];
        if (*slot == 0 || vec_equal(self->all.items[*slot - 1].at, at))
            return slot;
    }
}

/* Brings the table up to date, and keeps it at most half full. */
static hl_status hash_rivals(rival_set *self)
{
    if (2 * self->all.count >= self->slots.count) {
        size_t count = FEWEST_SLOTS;
        while (count < 4 * self->all.count)
            count *= 2;
        TRY(ARRAY_RESERVE(self->slots, count));
        memset(self->slots.items, 0, count * sizeof *self->slots.items);
        self->slots.count = count;
        self->hashed = 0;
    }
    for (; self->hashed < self->all.count; self->hashed++)
        *slot_of(self, self->all.items[self->hashed].at) = (uint32_t)self->hashed + 1;
    return HL_OK;
}

hl_status rivals_add(rival_set *self, vec at, uint64_t weight, size_t counted)
{
    TRY(hash_rivals(self));
    uint32_t *slot = slot_of(self, at);
    if (*slot == 0) {
        TRY(ARRAY_PUSH(self->all, rival_at(self, at, weight)));
        *slot = (uint32_t)++self->hashed;
    } else if (*slot > counted) {
        rival *twin = &self->all.items[*slot - 1];
        twin->weight = (uint32_t)MIN(twin->weight + weight, self->k);
    }
    return HL_OK;
}

/* sum += sign * (a.x - q.x) |b - q|^2 */
static void add_cross_multiple(expansion *sum, double sign, vec q, vec a, vec b)
{
    const difference x = exact_difference(b.x, q.x), y = exact_difference(b.y, q.y);
    expansion length2, along;
    length2.count = along.count = 0;
    expansion_add_differences(&length2, 1, x, x);
    expansion_add_differences(&length2, 1, y, y);
    expansion_add_differences(&along, 1, exact_difference(a.x, q.x), (difference){1, 0});
    expansion_add_expansions(sum, sign, &along, &length2);
}

/* The sign of the difference in x between the true dual points of a and b, on the plane. */
static int compare_true_x(vec q, vec a, vec b)
{
    if (a.x == q.x || b.x == q.x)
        return (a.x > b.x) - (a.x < b.x);
    expansion sum;
    sum.count = 0;
    add_cross_multiple(&sum, 1, q, a, b);
    add_cross_multiple(&sum, -1, q, b, a);
    return expansion_sign(&sum);
}

static vec transposed(vec a)
{
    return (vec){a.y, a.x, 0};
}

int rivals_compare_exactly(const rival_set *self, const rival *a, const rival *b)
{
    const int by_y = (a->y > b->y) - (a->y < b->y);
    if (self->on_sphere || a == b)
        return a->x != b->x ? (a->x > b->x) - (a->x < b->x) : by_y;
    const int by_x = compare_true_x(self->q, a->at, b->at);
    if (by_x != 0)
        return by_x;
    if (fabs(a->y - b->y) > DUAL_SLACK * (a->size + b->size))
        return by_y;
    return compare_true_x(transposed(self->q), transposed(a->at), transposed(b->at));
}

/* The dual is an inversion about q, which takes circles through q to lines. */
int rivals_turn_exactly(const rival_set *self, const rival *a, const rival *b, const rival *c)
{
    return self->on_sphere ? orientation(rival_dual(a), rival_dual(b), rival_dual(c))
                           : -in_circle(self->q, a->at, b->at, c->at);
}
