/* Exact comparisons. Each gives the sign, -1, 0 or 1, that real arithmetic on the doubles gives:
 * from the rounded values where their error cannot matter, and from expansions otherwise. */
#ifndef GEOMETRY_PREDICATES_H
#define GEOMETRY_PREDICATES_H

#include "geometry/vec.h"

int compare_distances_exactly(vec from, vec a, vec b);
int compare_to_radius_exactly(vec from, vec a, double radius);
int compare_scaled_exactly(vec from, vec a, double factor, vec b);

/* Returns the order of two rounded squared distances, or 0 if rounding makes it uncertain. */
static inline int sure_order(double a2, double b2)
{
    return (a2 > b2 * SURELY_ABOVE) - (a2 < b2 * SURELY_BELOW);
}

/* d(from, a) - d(from, b) */
static inline int compare_distances(vec from, vec a, vec b)
{
    const int order = sure_order(distance2(from, a), distance2(from, b));
    return order != 0 ? order : compare_distances_exactly(from, a, b);
}

/* factor * d(from, a) - d(from, b) */
static inline int compare_scaled(vec from, vec a, double factor, vec b)
{
    const int order = sure_order(distance2(from, a) * (factor * factor), distance2(from, b));
    return order != 0 ? order : compare_scaled_exactly(from, a, factor, b);
}

/* d(from, a) - radius, for a radius that metric_radius gave */
static inline int compare_to_radius(vec from, vec a, double radius)
{
    const int order = sure_order(distance2(from, a), radius * radius);
    return order != 0 ? order : compare_to_radius_exactly(from, a, radius);
}

#endif
