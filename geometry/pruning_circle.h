/* The pruning circle of a facility f (Hidayat et al., Definition 2 and Lemmas 1 and 2): the open
 * disc of the points u of the plane with factor * d(u, f) < d(u, q). It is a half-plane at a factor
 * of 1, and empty if f is at q. It is always convex, so it holds a polygon if it holds the corners.
 *
 * It is kept as its definition: a centre and radius lose all their digits as the factor nears 1. */
#ifndef GEOMETRY_PRUNING_CIRCLE_H
#define GEOMETRY_PRUNING_CIRCLE_H

#include "geometry/predicates.h"

typedef struct pruning_circle {
    vec facility, q;
    double factor;
} pruning_circle;

/* Whether the point is strictly inside the circle. The test is exact. */
static inline bool circle_holds(const pruning_circle *self, vec point)
{
    return compare_scaled(point, self->facility, self->factor, self->q) < 0;
}

static inline bool circle_holds_box(const pruning_circle *self, box points)
{
    return circle_holds(self, points.lo) && circle_holds(self, points.hi) &&
           circle_holds(self, (vec){points.lo.x, points.hi.y, 0}) &&
           circle_holds(self, (vec){points.hi.x, points.lo.y, 0});
}

/* Returns a tight lower bound on the distance from a point to the circle's edge. */
static inline double circle_clearance(const pruning_circle *self, vec point)
{
    const vec to_facility = vec_minus(point, self->facility), to_q = vec_minus(point, self->q);
    const double x2 = self->factor * self->factor, apart = sqrt(distance2(self->facility, self->q));
    if (apart == 0)
        return INFINITY;
    const double facility2 = x2 * vec_dot(to_facility, to_facility), q2 = vec_dot(to_q, to_q);
    const double excess = fabs(facility2 - q2) - CLEARANCE_ERROR * (facility2 + q2);
    const double to_centre = sqrt(distance2(vec_times(to_facility, x2), to_q)) +
                             CLEARANCE_ERROR * (self->factor * sqrt(facility2) + sqrt(q2));
    return greater(excess, 0) / (to_centre + self->factor * apart) * (1 - 4 * CLEARANCE_ERROR);
}

/* Returns a box that holds the whole circle, which is the whole plane for a half-plane. */
static inline box circle_bounds(const pruning_circle *self)
{
    if (self->factor == 1)
        return (box){{-INFINITY, -INFINITY, 0}, {INFINITY, INFINITY, 0}};
    const vec f = self->facility;
    const vec shift =
        vec_times(vec_minus(f, self->q), 1 / ((self->factor - 1) * (self->factor + 1)));
    const double radius = self->factor * sqrt(vec_dot(shift, shift));
    const double half_side = radius + CIRCLE_BOX_ERROR * (radius + fabs(f.x) + fabs(f.y));
    const vec centre = vec_plus(f, shift), half = {half_side, half_side, 0};
    return (box){vec_minus(centre, half), vec_plus(centre, half)};
}

/* Estimates how far a ray from a point inside runs along a unit vector before it leaves, or returns
 * infinity if it never does. Confirm any conclusion with circle_holds. */
static inline double circle_exit(const pruning_circle *self, vec from, vec along)
{
    /* The positive root of a s^2 + 2 b s = depth, in the form that does not cancel. */
    const double x2 = self->factor * self->factor, a = (self->factor - 1) * (self->factor + 1);
    const double b = x2 * vec_dot(vec_minus(from, self->facility), along) -
                     vec_dot(vec_minus(from, self->q), along);
    const double depth =
        greater(0, distance2(from, self->q) - x2 * distance2(from, self->facility));
    const double root = sqrt(b * b + a * depth);
    if (b > 0)
        return depth / (b + root);
    return a > 0 ? (root - b) / a : INFINITY;
}

#endif
