/* Depth-first traversal. Each node is requested once, and read ahead if the pager allows.
 * The leaves of a walk over the whole tree only pass through the pool. */
#ifndef RSTAR_WALK_H
#define RSTAR_WALK_H

#include "rstar/node.h"

typedef struct tree_visitor {
    /* Whether to go down entry i. It must not request pages. NULL: always. */
    bool (*enter)(void *context, const node *inner, size_t i);
    /* The leaf is valid until this requests a page. Any status but HL_OK ends the walk and is
     * returned. NULL: leaves are not read. */
    hl_status (*leaf)(void *context, const node *leaf);
    /* Called for each page after all below it. May be NULL. */
    page_visitor page;
    void *context;
} tree_visitor;

/* The points of the leaves that it reads count as accessed. */
hl_status subtree_walk(const tree_view *view, page_id page, unsigned level,
                       const tree_visitor *visitor);
hl_status tree_walk(const tree_view *view, const tree_visitor *visitor);

#endif
