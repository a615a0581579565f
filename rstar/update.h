/* R* insertion, and deletion with condensing. Boxes stay exactly tight and counts right. */
#ifndef RSTAR_UPDATE_H
#define RSTAR_UPDATE_H

#include "rstar/heuristics.h"

/* An entry that is out of the tree for the moment. */
typedef struct orphan_entry {
    node_entry entry;
    unsigned level;   /* of the node that it belongs in */
    page_id old_leaf; /* the leaf that a point was in, or NO_PAGE */
} orphan_entry;

/* Set the first four members and zero the rest. After a failure the tree is not sound. */
typedef struct tree_editor {
    pager *pages;
    rtree *tree;
    /* Called when a point enters a leaf that it was not in. It may request pages. May be NULL. */
    hl_status (*moved)(void *context, int64_t key, page_id leaf);
    void *context;
    overflow full;
    ARRAY(orphan_entry) orphans;
    uint64_t reinserted; /* a bit for each level that has had its forced reinsertion */
} tree_editor;

hl_status tree_insert(tree_editor *self, const node_entry *point);

/* Removes the point in this slot of this leaf. */
hl_status tree_delete(tree_editor *self, page_id leaf, size_t slot);

/* Changes the link of the point in this slot of this leaf. */
hl_status tree_set_link(tree_editor *self, page_id leaf, size_t slot, uint64_t link);

void tree_editor_release(tree_editor *self);

#endif
