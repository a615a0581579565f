/* What differs between the plane and the sphere. Searches compare straight distances between vecs;
 * on the sphere those are chords, which are in the same order as the arcs. */
#ifndef GEOMETRY_METRIC_H
#define GEOMETRY_METRIC_H

#include "base/error.h"
#include "geometry/predicates.h"

/* Refuses coordinates out of range with HL_INVALID, and rounds tiny ones to 0. */
hl_status metric_admit(hl_metric metric, double *x, double *y);

vec metric_position(hl_metric metric, double x, double y);

/* Returns the distance to report. It is a few roundings off, so it must not decide an order. */
double metric_distance(hl_metric metric, vec a, vec b);

/* Converts a radius, which must not be negative, to a straight distance that is safe to square. */
double metric_radius(hl_metric metric, double radius);

bool metric_edge_within(hl_metric metric, vec from, vec at, double radius);

/* Whether a point is in the exact closed disc, or its reported distance is at most the radius.
 * straight is metric_radius of that radius. A search may prune by sure_order against straight, but
 * not by an exact comparison. */
static inline bool metric_within(hl_metric metric, vec from, vec at, double radius, double straight)
{
    const int order = sure_order(distance2(from, at), straight * straight);
    return order != 0 ? order < 0 : metric_edge_within(metric, from, at, radius);
}

bool arc_prunes(vec user, vec facility, double factor, vec q);

/* Whether factor * d(user, facility) < d(user, q). It is exact on the plane. On the sphere it is
 * exact for a factor of 1 and wherever the chords decide. Other cases use extended precision, since
 * the ratio of two arcs is not algebraic. */
static inline bool metric_prunes(hl_metric metric, vec user, vec facility, double factor, vec q)
{
    /* Arcs grow faster than chords. */
    if (compare_scaled(user, facility, factor, q) < 0)
        return true;
    return metric == HL_SPHERE && factor > 1 && arc_prunes(user, facility, factor, q);
}

/* Returns an upper bound on the ratio of an arc of the unit sphere to its chord. */
static inline double arc_stretch(double chord2)
{
    return 1 + chord2 / 7;
}

/* Returns the greatest squared straight distance, before rounding, at which a facility can prune a
 * user. q2 is the user's squared distance from q. */
static inline double metric_rival_maxdist2(hl_metric metric, double q2, double factor)
{
    const double stretch = metric == HL_SPHERE ? arc_stretch(q2) : 1;
    return lesser(q2, q2 * stretch * stretch / (factor * factor));
}

/* Returns how many turns of 360 degrees, 0 to 2, must be added to a box's eastern longitude so that
 * it is not west of the western one. Returns 0 on the plane. */
int metric_wraps(hl_metric metric, double west, double east);

/* Two perpendicular unit vectors along the surface at a position. */
void metric_tangents(hl_metric metric, vec at, vec *east, vec *north);

#endif
