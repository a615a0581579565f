/* The zone that a set of rivals leaves, on the plane or the sphere. Its boundary follows the k-th
 * greatest t . g as the direction t turns (see rivals.h), on both hemispheres. */
#ifndef QUERY_ZONE_LEVEL_H
#define QUERY_ZONE_LEVEL_H

#include "query/zone/band.h"

typedef struct level_corner {
    vec local;  /* on the sphere a unit vector, along east, north and q; on the plane x, y, 1 */
    vec offset; /* from q */
    /* The rivals whose edges end and start here. They are the same within an edge. */
    uint32_t before, after;
} level_corner;

/* A zeroed structure is ready for use. Its memory is reused from one zone to the next. */
typedef struct k_level {
    rival_set rivals;
    /* The corners run counter-clockwise; on the sphere they are at most a quarter circle apart, and
     * there are none if the zone is the whole sphere. */
    ARRAY(level_corner) corners;
    double r_min2, r_max2; /* squared chords to the boundary: roughly the least, and the greatest */
    uint64_t weight;       /* of all the rivals */
    uint64_t steps;        /* the work on this zone so far; a caller may add its own */
    ARRAY(uint32_t) line, hull;
    level_band band;
} k_level;

/* Finds the corners. On the plane the rivals must enclose q.
 * HL_UNSUPPORTED: k is above 1, and the limit on the work for one zone is reached. */
hl_status level_trace(k_level *self);
void level_release(k_level *self);

/* Whether the zone has half of the sphere or more; otherwise it has half or less. Of two opposite
 * directions one has the k-th greatest t . g and the other the k-th least, and the two arcs to the
 * boundary add up to more than half a circle only if the k-th greatest is the lesser. */
static inline bool sphere_zone_is_large(const k_level *self)
{
    return self->corners.count == 0 || 2 * (uint64_t)self->rivals.k > self->weight + 1;
}

/* Whether the zone contains a location, which must not be within rounding of the boundary. */
bool sphere_zone_holds(const k_level *self, double longitude, double latitude);

static inline vec unit_vector(vec a)
{
    return vec_times(a, 1 / sqrt(vec_dot(a, a)));
}

#endif
