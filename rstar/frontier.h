/* The entries that a search outwards from a point has seen and not yet used up, nearest first.
 *
 * It works a node at a time: an opened inner node leaves a block of its entries' distances, which
 * kernels fill and scan, where a heap would take the entries one by one. */
#ifndef RSTAR_FRONTIER_H
#define RSTAR_FRONTIER_H

#include "rstar/node.h"

typedef struct frontier_block {
    double *keys; /* no unused point of an entry is at a smaller squared distance; infinite: none */
    double *taken; /* of a leaf: its points up to this squared distance are used; at first 0 */
    page_id *children;
    box_columns boxes; /* copied only if the frontier keeps boxes */
    unsigned level;    /* of the children */
    size_t nearest;
} frontier_block;

/* All zero is ready to start. Its memory is kept from one search to the next. */
typedef struct frontier {
    const tree_view *view;
    const kernel_set *kernels;
    vec origin;
    bool keeps_boxes;
    size_t stride; /* that the blocks' memory was made for */
    size_t allocated;
    ARRAY(frontier_block) blocks;
    ARRAY(double) block_keys; /* each block's least key, padded for the kernels */
    size_t nearest_block;
    double reach; /* the least key of all */
} frontier;

typedef struct frontier_entry {
    size_t block, slot;
} frontier_entry;

hl_status frontier_start(frontier *self, const tree_view *view, vec origin, bool keeps_boxes);
void frontier_release(frontier *self);

/* reach must be finite. */
static inline frontier_entry frontier_nearest(const frontier *self)
{
    return (frontier_entry){self->nearest_block, self->blocks.items[self->nearest_block].nearest};
}

/* Reads an entry's node. An inner node is replaced by its entries. A leaf stays, until
 * frontier_take says how much of it has been used. */
hl_status frontier_open(frontier *self, frontier_entry entry, node *opened);

/* The leaf's points up to this squared distance are used; if it is infinite, all. */
void frontier_take(frontier *self, frontier_entry entry, double distance2);

/* An entry that may hold an unused point strictly closer than the origin to some point of region:
 * the one that reaches deepest. False if there is none. The frontier must keep boxes. */
bool frontier_find_rival(const frontier *self, const box *region, frontier_entry *entry);

/* The nearest entry to a place that may hold an unused point within a distance of it. */
bool frontier_find_within(const frontier *self, vec place, double distance, frontier_entry *entry);

#endif
