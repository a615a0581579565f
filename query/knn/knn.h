/* The kNN algorithms. Each adds at least the k nearest points and all that tie with them. */
#ifndef QUERY_KNN_KNN_H
#define QUERY_KNN_KNN_H

#include "query/search.h"

hl_status knn_auto(search *owner);
hl_status knn_brute(search *self);
hl_status knn_vr(search *owner);

/* Whether a point is within the query's greatest distance. Rounding can exclude a point and include
 * a farther one, but only within a factor of SURELY_ABOVE. So a bound that is taken from the k-th
 * nearest of all points keeps the k nearest of those within the radius. */
static inline bool knn_within_radius(const search *self, vec at)
{
    return !self->query->bounded ||
           metric_within(self->metric, self->q, at, self->query->radius, self->radius);
}

#endif
