/* Rewrites the links of all of a tree's points, and the maxdists above them. */
#ifndef VORTREE_RELINK_H
#define VORTREE_RELINK_H

#include "rstar/node.h"

/* Gives the link of a leaf's point i. It may request pages, since the leaf is a copy. */
typedef hl_status (*link_source)(void *context, const node *leaf, size_t i, uint64_t *link);

/* Goes in the order of tree_walk. The tree must not be empty. */
hl_status tree_relink(pager *pages, const rtree *tree, link_source source, void *context);

#endif
