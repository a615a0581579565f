#include "query/rknn/partitions.h"

partitions partitions_around(vec q, unsigned count, double *arcs)
{
    for (unsigned p = 0; p < count; p++)
        arcs[p] = INFINITY;
    return (partitions){q, count, INFINITY, arcs};
}

void partitions_find_widest(partitions *self)
{
    double widest = 0;
    for (unsigned p = 0; p < self->count; p++)
        widest = greater(widest, self->arcs[p]);
    self->widest = widest;
}

unsigned partition_of(const partitions *self, vec point)
{
    const double turns = atan2(point.y - self->q.y, point.x - self->q.x) * (0.5 / M_PI);
    const unsigned p = (unsigned)((turns < 0 ? turns + 1 : turns) * self->count);
    return MIN(p, self->count - 1);
}

/* The partitions first, first + 1, ..., modulo their number. */
typedef struct partition_span {
    unsigned first, count;
} partition_span;

/* Returns the partitions that a box meets, from the two corners that outline it as seen from q. If
 * rounding swaps the corners across an edge, the span is the full circle, which is safe. */
static partition_span partitions_of_box(const partitions *self, box bounds)
{
    vec first = box_nearest(bounds, self->q), last = first;
    const vec way = vec_minus(first, self->q), lo = bounds.lo, hi = bounds.hi;
    if (way.x == 0 && way.y == 0)
        return (partition_span){0, self->count};
    if (way.y != 0) {
        first.x = way.y > 0 ? hi.x : lo.x;
        last.x = way.y > 0 ? lo.x : hi.x;
    }
    if (way.x != 0) {
        first.y = way.x > 0 ? lo.y : hi.y;
        last.y = way.x > 0 ? hi.y : lo.y;
    }
    const unsigned from = partition_of(self, first), to = partition_of(self, last);
    return (partition_span){from, (to >= from ? to - from : to + self->count - from) + 1};
}

bool partitions_may_meet(const partitions *self, box bounds, double multiple)
{
    const double arc = sqrt(box_mindist2(bounds, self->q)) * SURELY_BELOW / multiple;
    if (arc > self->widest)
        return false;
    const partition_span span = partitions_of_box(self, bounds);
    for (unsigned i = 0; i < span.count; i++)
        if (arc <= self->arcs[(span.first + i) % self->count])
            return true;
    return false;
}

static bool meets(const void *shape, box bounds)
{
    return partitions_may_meet(shape, bounds, 1);
}

static bool holds(const void *shape, vec point)
{
    const partitions *self = shape;
    const double length2 = distance2(point, self->q);
    if (length2 > self->widest * self->widest)
        return false;
    const double arc = self->arcs[partition_of(self, point)];
    return length2 <= arc * arc;
}

unpruned_area partitions_area(const partitions *self)
{
    return (unpruned_area){meets, holds, self};
}
