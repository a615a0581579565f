/* What differs between the plane and the sphere. Searches compare straight distances between vecs;
 * on the sphere those are chords, which are in the same order as the arcs. */
#ifndef GEOMETRY_METRIC_H
#define GEOMETRY_METRIC_H

#include "geometry/vec.h"
#include "storage/error.h"

/* Refuses coordinates out of range with HL_INVALID, and rounds tiny ones to 0. */
hl_status metric_admit(hl_metric metric, double *x, double *y);

vec metric_position(hl_metric metric, double x, double y);

/* The distance to report. */
double metric_distance(hl_metric metric, vec a, vec b);

/* The straight distance that stands for a user's radius, which must not be negative. It is 0 or
 * safe to square. */
double metric_radius(hl_metric metric, double radius);

/* Two perpendicular unit vectors along the surface at a position. */
void metric_tangents(hl_metric metric, vec at, vec *east, vec *north);

#endif
