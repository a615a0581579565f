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
} vortree_editor;

hl_status vortree_insert(vortree_editor *self, node_entry point);
hl_status vortree_delete(vortree_editor *self, const node *leaf, size_t slot);

/* Once a sixteenth of the points lie outside the frame, moves it and measures all maxdists anew. */
hl_status vortree_fit_frame(vortree_editor *self);

void vortree_editor_release(vortree_editor *self);

#endif
