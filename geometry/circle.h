/* Exact predicates on lines and circles through points of the plane; z is not looked at. */
#ifndef GEOMETRY_CIRCLE_H
#define GEOMETRY_CIRCLE_H

#include "geometry/vec.h"

/* Return (a - from) x (b - from) and (a - from) . (b - from). The error is a few roundings of the
 * result, however much cancels, so the sign is exact. */
double accurate_cross(vec from, vec a, vec b);
double accurate_dot(vec from, vec a, vec b);

/* 1 if b is to the left of the line through from and then a, -1 if to the right, 0 if on it. */
static inline int orientation(vec from, vec a, vec b)
{
    const double left = (a.x - from.x) * (b.y - from.y), right = (a.y - from.y) * (b.x - from.x);
    double cross = left - right;
    if (fabs(cross) <= TURN_ERROR * (fabs(left) + fabs(right)))
        cross = accurate_cross(from, a, b);
    return (cross > 0) - (cross < 0);
}

/* 1 if p is inside the circle through a, b and c, which turn left; -1 if outside, 0 if on it.
 * The sign is the opposite if they turn right. */
int in_circle(vec a, vec b, vec c, vec p);

#endif
