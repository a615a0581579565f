/* Checks a stored diagram against the invariants in sites.h. */
#ifndef VORTREE_VALIDATE_H
#define VORTREE_VALIDATE_H

#include "vortree/sites.h"

/* Verifies, in bounded memory, that points and records match, that neighbours agree on their
 * triangles, that those are counter-clockwise with empty circles inside a convex hull, and that no
 * maxdist is too short. The tree must be valid. HL_DAMAGED names the first fault. */
hl_status diagram_validate(const tree_view *view, const diagram *self);

#endif
