/* The kNN algorithms. Each adds at least the k nearest points and all that tie with them. */
#ifndef QUERY_KNN_KNN_H
#define QUERY_KNN_KNN_H

#include "query/search.h"

hl_status knn_auto(search *owner);
hl_status knn_brute(search *self);
hl_status knn_vr(search *owner);

/* Whether a point is within the query's greatest distance. */
static inline bool knn_in_reach(const search *self, vec at)
{
    return !self->query->bounded || compare_to_radius(self->q, at, self->radius) <= 0;
}

#endif
