/* Order statistics of rounded distances. */
#ifndef GEOMETRY_SELECT_H
#define GEOMETRY_SELECT_H

#include "geometry/kernels.h"

/* The value that would be at position if the values were sorted. Reorders them. */
double select_value(double *values, size_t count, size_t position);

/* Returns a bound that at least wanted of the values are within, and seldom many more. The values
 * are squared distances, there must be at least wanted of them, and the search starts at guess. */
double select_bound(const kernel_set *kernels, const double *values, size_t count, size_t wanted,
                    double guess);

/* Returns the squared radius of a disc that holds about wanted points, if count points fill the
 * bounds uniformly. */
double disc_for_density(box bounds, double count, double wanted);

#endif
