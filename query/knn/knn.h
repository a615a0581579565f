/* The kNN algorithms. Each adds at least the k nearest points and all that tie with them. */
#ifndef QUERY_KNN_KNN_H
#define QUERY_KNN_KNN_H

#include "query/search.h"

hl_status knn_auto(search *owner);
hl_status knn_brute(search *self);
hl_status knn_vr(search *owner);

/* Whether a point is within the query's greatest distance. At the edge a point may be out and a
 * farther one in, but that one is within SURELY_ABOVE of it. A bound from the k-th nearest of all
 * points therefore keeps the k nearest of those in reach. */
static inline bool knn_in_reach(const search *self, vec at)
{
    return !self->query->bounded ||
           metric_within(self->metric, self->q, at, self->query->radius, self->radius);
}

#endif
