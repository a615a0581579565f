/* Simple polygons with rounded vertices. */
#ifndef QUERY_ZONE_RINGS_H
#define QUERY_ZONE_RINGS_H

#include "base/memory.h"
#include "geometry/circle.h"

typedef struct ring_end {
    size_t vertex; /* the index after the ring's last vertex */
    bool hole;
} ring_end;

/* A zeroed structure is an empty set. */
typedef struct ring_set {
    ARRAY(hl_vertex) vertices;
    ARRAY(ring_end) ends;
    ARRAY(hl_ring) parts;
} ring_set;

/* Makes a ring of the vertices added since the last ring, leaving out repeated and collinear
 * ones. The ring must run counter-clockwise, and is dropped if it has no area. */
hl_status rings_close(ring_set *self);

/* Starts each ring where it leaves the box's top, or failing that its bottom, right or left side.
 * Programs that compare outputs from one release to the next rely on it. */
void rings_start_on_border(ring_set *self, hl_box clip);

/* Points the result's parts at the rings. The set still owns the memory. */
hl_status rings_publish(ring_set *self, hl_zone_result *result);
void rings_release(ring_set *self);

/* Returns the signed area, which is negative for a clockwise ring. */
double ring_area(hl_ring ring);

/* Whether each edge has the centre strictly on its left, and the ring goes round it once. Such a
 * ring is simple and counter-clockwise. Exact. */
bool ring_is_star(hl_ring ring, hl_vertex centre);

static inline void rings_clear(ring_set *self)
{
    self->vertices.count = self->ends.count = 0;
}

static inline hl_ring rings_at(const ring_set *self, size_t i)
{
    const size_t first = i > 0 ? self->ends.items[i - 1].vertex : 0;
    const ring_end end = self->ends.items[i];
    return (hl_ring){self->vertices.items + first, end.vertex - first, end.hole};
}

static inline int vertex_turn(hl_vertex a, hl_vertex b, hl_vertex c)
{
    return orientation((vec){a.x, a.y, 0}, (vec){b.x, b.y, 0}, (vec){c.x, c.y, 0});
}

static inline bool is_between(double a, double value, double b)
{
    return lesser(a, b) < value && value < greater(a, b);
}

static inline double clamped(double value, double a, double b)
{
    return greater(lesser(a, b), lesser(value, greater(a, b)));
}

#endif
