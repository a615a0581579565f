/* Inserts and deletes the points of a VoR-tree, keeping tree, records and maxdists in step. */
#ifndef VORTREE_UPDATE_H
#define VORTREE_UPDATE_H

#include "rstar/update.h"
#include "vortree/repair.h"

/* Set the first three members and the start of repair, and zero the rest. */
typedef struct vortree_editor {
    tree_editor *tree;
    /* Finds the leaf and slot of a key. */
    hl_status (*locate)(void *context, int64_t key, node *leaf, size_t *slot);
    void *context;
    diagram_repair repair;
    site_ring ring;
    site_list neighbours;
    uint64_t excess; /* the work of repairs so far, beyond what is usual */
    bool rebuilds;   /* the diagram has been dropped, and points' links mean nothing */
} vortree_editor;

hl_status vortree_insert(vortree_editor *self, node_entry point);
hl_status vortree_delete(vortree_editor *self, const node *leaf, size_t slot);

/* Completes the diagram, which inserts and deletes may have left out of date. */
hl_status vortree_finish(vortree_editor *self);

void vortree_editor_release(vortree_editor *self);

#endif
