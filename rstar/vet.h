/* Checks a node before anything computes with it, since a valid checksum can be forged. Casts,
 * grids and the exact predicates are safe only for coordinates that a layer can hold. */
#ifndef RSTAR_VET_H
#define RSTAR_VET_H

#include "pager/page.h"

typedef struct node_layout node_layout;

/* Whether metric_admit would take all of them as they are, and none is beyond limit. */
bool coordinates_are_legal(const double *values, size_t count, double limit);

/* The same for count boxes in columns, one for each axis, of which none may be inverted. */
bool boxes_are_legal(const node_layout *layout, const double *lo, const double *hi, size_t stride,
                     size_t count);

/* A page_vetter, whose context is the layout. */
hl_status node_vet(const void *layout, const page_header *page, page_id number);

#endif
