/* Puts points in the order of a Hilbert curve, with equal ones side by side, in bounded memory. */
#ifndef VORTREE_ORDER_H
#define VORTREE_ORDER_H

#include "storage/spool.h"
#include "vortree/delaunay.h"

typedef struct curve_point {
    uint64_t rank; /* for the sort's own use */
    site_location at;
    int64_t key;
    uint64_t number;
} curve_point;

/* Stable, and in memory. scratch is as large as the points. */
void curve_sort(curve_point *points, curve_point *scratch, size_t count);

typedef hl_status (*curve_visitor)(void *context, const curve_point *point);

/* Gives the same order as curve_sort, whatever the memory. */
typedef struct curve_order {
    workspace space;
    box bounds;
    curve_point *points; /* room for capacity, and as many again for sorting */
    size_t count, capacity;
    sorter *squares; /* if not all points fit: then points holds only those of one square */
    spool overflow;  /* the earlier points of a square that has more than capacity */
} curve_order;

/* For at most count points, whose bounding box is bounds. It is to be closed even after a failure,
 * and closing one that is all zero is harmless. */
hl_status curve_order_open(curve_order *self, workspace space, size_t count, box bounds);
hl_status curve_order_add(curve_order *self, curve_point point);
hl_status curve_order_visit(curve_order *self, curve_visitor visit, void *context);
void curve_order_close(curve_order *self);

#endif
