/* Points and boxes of the space that is searched: the plane with z = 0, or the unit sphere. */
#ifndef GEOMETRY_VEC_H
#define GEOMETRY_VEC_H

#include <math.h>
#include <stdbool.h>

#include "geometry/error_bounds.h"

typedef struct vec {
    double x, y, z;
} vec;

typedef struct box {
    vec lo, hi;
} box;

/* Unlike fmin and fmax, these ignore the params for NaN and compile to one instruction. */
static inline double lesser(double a, double b)
{
    return a < b ? a : b;
}

static inline double greater(double a, double b)
{
    return a > b ? a : b;
}

static inline vec vec_minus(vec a, vec b)
{
    return (vec){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline vec vec_plus(vec a, vec b)
{
    return (vec){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline vec vec_times(vec a, double factor)
{
    return (vec){a.x * factor, a.y * factor, a.z * factor};
}

static inline double vec_dot(vec a, vec b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline vec vec_cross(vec a, vec b)
{
    return (vec){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline bool vec_equal(vec a, vec b)
{
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

static inline double distance2(vec a, vec b)
{
    const vec offset = vec_minus(a, b);
    return vec_dot(offset, offset);
}

/* Returns the point of the box that is nearest to p, with no rounding. */
static inline vec box_nearest(box b, vec p)
{
    return (vec){greater(b.lo.x, lesser(p.x, b.hi.x)), greater(b.lo.y, lesser(p.y, b.hi.y)),
                 greater(b.lo.z, lesser(p.z, b.hi.z))};
}

/* Returns the squared maxdist from p to the box, with the same error as distance2. */
static inline double box_maxdist2(box b, vec p)
{
    const vec maxdist = {greater(p.x - b.lo.x, b.hi.x - p.x), greater(p.y - b.lo.y, b.hi.y - p.y),
                         greater(p.z - b.lo.z, b.hi.z - p.z)};
    return vec_dot(maxdist, maxdist);
}

static inline double box_mindist2(box b, vec p)
{
    return distance2(box_nearest(b, p), p);
}

/* The least and the greatest squared distance between points of two boxes. */
static inline double boxes_mindist2(box a, box b)
{
    return distance2(box_nearest(a, b.lo), box_nearest(b, box_nearest(a, b.lo)));
}

static inline double boxes_maxdist2(box a, box b)
{
    const vec span = {greater(a.hi.x - b.lo.x, b.hi.x - a.lo.x),
                      greater(a.hi.y - b.lo.y, b.hi.y - a.lo.y),
                      greater(a.hi.z - b.lo.z, b.hi.z - a.lo.z)};
    return vec_dot(span, span);
}

static inline bool box_contains(box b, vec p)
{
    return vec_equal(box_nearest(b, p), p);
}

static inline bool boxes_meet(box a, box b)
{
    return a.lo.x <= b.hi.x && b.lo.x <= a.hi.x && a.lo.y <= b.hi.y && b.lo.y <= a.hi.y &&
           a.lo.z <= b.hi.z && b.lo.z <= a.hi.z;
}

/* Returns the unit vector along the box's longest side. */
static inline vec box_longest_axis(box bounds)
{
    const vec side = vec_minus(bounds.hi, bounds.lo);
    const bool by_x = side.x >= side.y && side.x >= side.z, by_y = !by_x && side.y >= side.z;
    return (vec){by_x, by_y, !by_x && !by_y};
}

static inline box box_including(box b, vec p)
{
    return (box){{lesser(b.lo.x, p.x), lesser(b.lo.y, p.y), lesser(b.lo.z, p.z)},
                 {greater(b.hi.x, p.x), greater(b.hi.y, p.y), greater(b.hi.z, p.z)}};
}

#endif
