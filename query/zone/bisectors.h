/* The bisectors between a site q and facilities, and the order in which they cross each other.
 *
 * The bisector of c runs with q on its left. Its point at t is the centre of a circle through q
 * and c: q + ((c - q) + t * perpendicular(c - q)) / 2. */
#ifndef QUERY_ZONE_BISECTORS_H
#define QUERY_ZONE_BISECTORS_H

#include "base/memory.h"
#include "geometry/circle.h"

/* A crossing's t is within 2^-38 (1 + |t|) of the truth, and so a vertex is within 2^-37 of its
 * distance from q. Rounded values decide only by this much wider margin; the rest is exact. */
#define ZONE_SLACK 0x1p-33

/* The first bisectors are the sides of the universe: each is that of a made-up facility which
 * weighs enough to prune all beyond it. */
enum { UNIVERSE_SIDES = 4 };

typedef struct bisector {
    vec facility;
    int64_t key;     /* of the first facility found there */
    uint32_t weight; /* how many stand there */
} bisector;

typedef struct crossing {
    double t;
    uint32_t other; /* the bisector that crosses */
    int32_t side;   /* 1: it prunes what lies beyond t; -1: what lies before; 0: it is parallel */
} crossing;

/* Where bisector `other` crosses that of c. If it is parallel, t is negative when it prunes all of
 * c's, and 0 when it is the same. */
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
    return a.side * b.side * circle_side(q, c, all[a.other].facility, all[b.other].facility);
}

#endif
