/* A zone on the sphere. Seen from q, the bisector of a facility lies in direction t at the arc r
 * with cot r = t . g, where g is twice the facility's offset along the surface over its squared
 * chord. So the boundary follows the k-th greatest t . g as t turns, on both hemispheres. */
#ifndef QUERY_ZONE_LEVEL_H
#define QUERY_ZONE_LEVEL_H

#include "query/search.h"
#include "rstar/browse.h"

typedef struct dual_point {
    double x, y; /* the point g */
    bool nearer; /* among the k - 1 bisectors before the boundary, in the present direction */
} dual_point;

typedef struct dual_handle {
    dual_point *dual;
} dual_handle;

typedef struct level_corner {
    vec local;  /* a unit vector, along east, north and q */
    vec offset; /* from q */
} level_corner;

/* A zeroed structure is ready for use. Its memory is reused from one search to the next. */
typedef struct sphere_zone {
    vec q, east, north;
    uint64_t k, steps;
    ARRAY(dual_point) duals;
    /* The corners run counter-clockwise, at most a quarter circle apart. There are none if the
     * zone is the whole sphere. */
    ARRAY(level_corner) corners;
    double r_min2,
        r_max2; /* squared chords to the boundary: the least (roughly) and the greatest */
    ARRAY(dual_handle) collinear;
    browser queue;
} sphere_zone;

/* HL_UNSUPPORTED: the limit on the work for one zone is reached. */
hl_status sphere_zone_build(sphere_zone *self, const search *owner);
void sphere_zone_release(sphere_zone *self);

/* Whether the zone has half of the sphere or more; otherwise it has half or less. Of two opposite
 * directions one has the k-th greatest t . g and the other the k-th least, and the two arcs to the
 * boundary add up to more than half a circle only if the k-th greatest is the lesser. */
static inline bool sphere_zone_is_large(const sphere_zone *self)
{
    return self->corners.count == 0 || 2 * self->k > self->duals.count + 1;
}

/* Whether the zone contains a location, which must not be within rounding of the boundary. */
bool sphere_zone_holds(const sphere_zone *self, double longitude, double latitude);

static inline vec unit_vector(vec a)
{
    return vec_times(a, 1 / sqrt(vec_dot(a, a)));
}

#endif
