/* Checks a stored tree against the invariants in node.h. */
#ifndef RSTAR_VALIDATE_H
#define RSTAR_VALIDATE_H

#include "rstar/walk.h"

/* Verifies levels, fill, exactly tight boxes, counts and coordinates, and shows the visitor each
 * leaf and page on the way. HL_DAMAGED names the first fault. */
hl_status tree_validate(const tree_view *view, const tree_visitor *visitor);

/* Checks only that a leaf's unit vectors match its coordinates. */
hl_status leaf_validate(const node_layout *layout, const node *leaf);

#endif
