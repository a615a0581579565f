/* The locations that may shape a zone, each once, with its multiplicity and its dual point.
 *
 * Seen from q, the bisector of a facility lies in direction t at the distance r with 1 / r = t . g
 * on the plane, and cot r = t . g on the sphere. The dual point g is twice the facility's offset
 * along the surface over its squared chord. */
#ifndef QUERY_ZONE_RIVALS_H
#define QUERY_ZONE_RIVALS_H

#include "base/memory.h"
#include "geometry/circle.h"
#include "geometry/metric.h"

typedef struct rival {
    double x, y, size; /* g, rounded, and |x| + |y| */
    uint32_t weight;   /* the facilities there, or k if they are more */
    bool nearer;       /* its bisector is before the boundary, in the walk's present direction */
    vec at;
} rival;

/* A zeroed structure is ready for use. Its memory is reused from one zone to the next. */
typedef struct rival_set {
    bool on_sphere;
    vec q, east, north;
    uint32_t k;
    ARRAY(rival) all;
    ARRAY(uint32_t) slots; /* a hash table of positions in `all`, plus 1 */
    size_t hashed;         /* how many of `all` are in it */
} rival_set;

void rivals_start(rival_set *self, hl_metric metric, vec q, uint32_t k);
void rivals_release(rival_set *self);

/* The location must not be q. */
rival rival_at(const rival_set *self, vec at, uint64_t weight);

/* Adds facilities at a location. If it is among the first `counted` rivals, they are known. */
hl_status rivals_add(rival_set *self, vec at, uint64_t weight, size_t counted);

/* For rivals_compare and rivals_turn, where the rounded dual points cannot decide. */
int rivals_compare_exactly(const rival_set *self, const rival *a, const rival *b);
int rivals_turn_exactly(const rival_set *self, const rival *a, const rival *b, const rival *c);

/* Needed for correctness; README.md derives it. */
#define DUAL_SLACK 0x1p-47

/* The order of two dual points by x and then y. Like rivals_turn, it is exact: for the true points
 * on the plane, and for the rounded ones on the sphere. */
static inline int rivals_compare(const rival_set *self, const rival *a, const rival *b)
{
    if (fabs(a->x - b->x) > DUAL_SLACK * (a->size + b->size))
        return a->x > b->x ? 1 : -1;
    return rivals_compare_exactly(self, a, b);
}

/* 1 if the dual points turn left, -1 if right, and 0 if they lie on a line. */
static inline int rivals_turn(const rival_set *self, const rival *a, const rival *b, const rival *c)
{
    const double cross = (b->x - a->x) * (c->y - a->y) - (b->y - a->y) * (c->x - a->x);
    if (fabs(cross) > DUAL_SLACK * (a->size + b->size) * (a->size + c->size))
        return cross > 0 ? 1 : -1;
    return rivals_turn_exactly(self, a, b, c);
}

static inline vec rival_dual(const rival *self)
{
    return (vec){self->x, self->y, 0};
}

/* Whether the rounded dual point surely prunes a place, given as a corner's `local` is. */
static inline bool rival_prunes(const rival *self, vec local)
{
    const double x = self->x * local.x, y = self->y * local.y;
    return x + y > local.z && x + y - local.z > 0x1p-50 * (fabs(x) + fabs(y));
}

#endif
