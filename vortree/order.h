/* Puts points in the order of a Hilbert curve, with equal ones side by side. */
#ifndef VORTREE_ORDER_H
#define VORTREE_ORDER_H

#include "vortree/delaunay.h"

typedef struct curve_point {
    uint64_t rank; /* for the sort's own use */
    site_location at;
    uint64_t tag;
} curve_point;

/* Stable. scratch is as large as the points. */
void curve_sort(curve_point *points, curve_point *scratch, size_t count);

#endif
