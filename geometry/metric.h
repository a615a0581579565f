/* What differs between the plane and the sphere. Searches compare straight distances between vecs;
 * on the sphere those are chords, which are in the same order as the arcs. */
#ifndef GEOMETRY_METRIC_H
#define GEOMETRY_METRIC_H

#include "base/error.h"
#include "geometry/predicates.h"

/* Refuses coordinates out of range with HL_INVALID, and rounds tiny ones to 0. */
hl_status metric_admit(hl_metric metric, double *x, double *y);

vec metric_position(hl_metric metric, double x, double y);

/* The distance to report. It is a few roundings off, so of two points at almost the same distance
 * the nearer may get the greater one. */
double metric_distance(hl_metric metric, vec a, vec b);

/* The straight distance that stands for a user's radius, which must not be negative. It is 0 or
 * safe to square. */
double metric_radius(hl_metric metric, double radius);

bool metric_edge_within(hl_metric metric, vec from, vec at, double radius);

/* Whether a point is in the exact closed disc, or its reported distance is at most the radius.
 * straight is metric_radius of that radius.
 *
 * A reported distance and its way back to a chord take under 20 roundings of 2^-53, or 48 with the
 * squares, and SURELY_ABOVE allows 64. So no point is within if sure_order puts it beyond straight,
 * and a search may prune by that, but not by an exact comparison. */
static inline bool metric_within(hl_metric metric, vec from, vec at, double radius, double straight)
{
    const int order = sure_order(distance2(from, at), straight * straight);
    return order != 0 ? order < 0 : metric_edge_within(metric, from, at, radius);
}

bool arc_outdoes(vec user, vec facility, double factor, vec q);

/* Whether factor * d(user, facility) < d(user, q). Exact on the plane. On the sphere it is exact
 * for a factor of 1 and wherever the chords decide; the ratio of two arcs is not algebraic, so
 * between that it is taken in extended precision. */
static inline bool metric_outdoes(hl_metric metric, vec user, vec facility, double factor, vec q)
{
    /* Arcs grow faster than chords. */
    if (compare_scaled(user, facility, factor, q) < 0)
        return true;
    return metric == HL_SPHERE && factor > 1 && arc_outdoes(user, facility, factor, q);
}

/* An arc of the unit sphere is at most so many times its chord. */
static inline double arc_stretch(double chord2)
{
    return 1 + chord2 / 7;
}

/* A squared straight distance from the user that all facilities which outdo q are within, but for
 * rounding. q2 is that of q. */
static inline double metric_rival_maxdist2(hl_metric metric, double q2, double factor)
{
    const double stretch = metric == HL_SPHERE ? arc_stretch(q2) : 1;
    return lesser(q2, q2 * stretch * stretch / (factor * factor));
}

/* The whole turns, 0 to 2, to add to a box's eastern longitude so that it is not west of its
 * western one. 0 on the plane. */
int metric_wraps(hl_metric metric, double west, double east);

/* Two perpendicular unit vectors along the surface at a position. */
void metric_tangents(hl_metric metric, vec at, vec *east, vec *north);

#endif
