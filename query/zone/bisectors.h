/* The bisectors between a site q and facilities, and the order in which they cross each other.
 *
 * The bisector of c runs with q on its left. Its point at t is the centre of a circle through q
 * and c: q + ((c - q) + t * perpendicular(c - q)) / 2. */
#ifndef QUERY_ZONE_BISECTORS_H
#define QUERY_ZONE_BISECTORS_H

#include "base/memory.h"
#include "geometry/circle.h"

/* Needed for correctness. Rounded values decide a test only if they differ by this relative
 * margin; otherwise an exact predicate does. README.md derives it. */
#define ZONE_SLACK 0x1p-33

/* The first four bisectors are the sides of the universe. Each belongs to an artificial facility
 * of weight k, which prunes everything beyond that side. */
enum { UNIVERSE_SIDES = 4 };

/* Places those facilities, so that their rectangle is a little larger than the universe and q. */
static inline void universe_mirrors(vec q, box universe, vec mirrors[UNIVERSE_SIDES])
{
    universe = box_including(universe, q);
    const vec below = vec_minus(q, universe.lo), above = vec_minus(universe.hi, q);
    /* The margin exceeds the rounding error of the mirror images, and the least stored
     * coordinate. */
    const double margin =
        (below.x + above.x + below.y + above.y) / 1024 + (fabs(q.x) + fabs(q.y)) * 0x1p-48 + 1e-50;
    mirrors[0] = (vec){q.x + (2 * above.x + margin), q.y, 0};
    mirrors[1] = (vec){q.x, q.y + (2 * above.y + margin), 0};
    mirrors[2] = (vec){q.x - (2 * below.x + margin), q.y, 0};
    mirrors[3] = (vec){q.x, q.y - (2 * below.y + margin), 0};
}

typedef struct bisector {
    vec facility;
    int64_t key;     /* the key of the first facility found at this location */
    uint32_t weight; /* the number of facilities at this location */
} bisector;

typedef struct crossing {
    double t;
    uint32_t other; /* the bisector that crosses */
    int32_t side;   /* 1: it prunes what lies beyond t; -1: what lies before; 0: it is parallel */
} crossing;

/* Returns where bisector `other` crosses the bisector of c. If they are parallel, t is negative
 * when `other` prunes all of c's bisector, and 0 when they coincide. */
static inline crossing crossing_of(vec q, vec c, const bisector *all, size_t other)
{
    const vec a = all[other].facility;
    const double ax = a.x - q.x, ay = a.y - q.y;
    const double left = (c.x - q.x) * ay, right = (c.y - q.y) * ax;
    const double along_x = (a.x - c.x) * ax, along_y = (a.y - c.y) * ay;
    double cross = left - right, dot = along_x + along_y;
    if (fabs(cross) <= 0x1p-11 * (fabs(left) + fabs(right)))
        cross = accurate_cross(q, c, a);
    if (fabs(dot) + fabs(cross) <= 0x1p-11 * (fabs(along_x) + fabs(along_y)))
        dot = accurate_dot(a, q, c);
    return (crossing){cross == 0 ? dot : dot / cross, (uint32_t)other, (cross > 0) - (cross < 0)};
}

static inline double crossing_margin(double t)
{
    return ZONE_SLACK * (1 + fabs(t));
}

/* The exact sign of a.t - b.t along the bisector of c. Neither is parallel to it. */
static inline int crossing_order(vec q, vec c, const bisector *all, crossing a, crossing b)
{
    if (fabs(a.t - b.t) > crossing_margin(a.t))
        return a.t > b.t ? 1 : -1;
    return a.side * b.side * in_circle(q, c, all[a.other].facility, all[b.other].facility);
}

#endif
