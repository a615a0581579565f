/* The invariants of a tree. */
#ifndef RSTAR_VALIDATE_H
#define RSTAR_VALIDATE_H

#include "rstar/walk.h"

/* Verifies levels, fill, exactly tight boxes, counts and coordinates, and shows the visitor each
 * leaf and page on the way. HL_DAMAGED names the first fault. */
hl_status tree_validate(const tree_view *view, const tree_visitor *visitor);

/* The part of that which holds a leaf's unit vectors against its coordinates. */
hl_status leaf_validate(const node_layout *layout, const node *leaf);

#endif
