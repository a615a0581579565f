/* The entries that a search outwards from a point has seen and not yet used up, nearest first.
 *
 * It works a node at a time: an opened inner node leaves a block of its entries' distances, which
 * kernels fill and scan, where a heap would take the entries one by one. */
#ifndef RSTAR_FRONTIER_H
#define RSTAR_FRONTIER_H

#include "rstar/node.h"

typedef struct frontier_block {
    /* For each entry, the squared mindist of its unused points; infinite if there are none. */
    double *keys;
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
    size_t stride; /* the entries that each block has room for */
    size_t allocated;
    ARRAY(frontier_block) blocks;
    ARRAY(double) block_keys; /* each block's least key, padded for the kernels */
    size_t nearest_block;
    double mindist2; /* the least key: the squared mindist of all unused points */
} frontier;

typedef struct frontier_entry {
    size_t block, slot;
} frontier_entry;

hl_status frontier_start(frontier *self, const tree_view *view, vec origin, bool keeps_boxes);
void frontier_release(frontier *self);

/* Returns the entry with the least key, which must be finite. */
static inline frontier_entry frontier_nearest(const frontier *self)
{
    return (frontier_entry){self->nearest_block, self->blocks.items[self->nearest_block].nearest};
}

/* Reads an entry's node. An inner node is replaced by its entries. A leaf stays, until
 * frontier_take says how much of it has been used. */
hl_status frontier_open(frontier *self, frontier_entry entry, node *opened);

/* Prefetches a few of the leaves beside an entry that are within a squared distance. */
void frontier_prefetch(const frontier *self, frontier_entry entry, double distance2);

/* Marks the leaf's points up to this squared distance as used; all, if it is infinite. */
void frontier_take(frontier *self, frontier_entry entry, double distance2);

/* Finds an entry that may hold an unused point strictly closer than the origin to some point of
 * region: the one that is closer by the most. False if there is none. The frontier must keep boxes.
 */
bool frontier_find_rival(const frontier *self, const box *region, frontier_entry *entry);

/* Finds the nearest entry to a location that may hold an unused point within a distance of it. */
bool frontier_find_within(const frontier *self, vec location, double distance,
                          frontier_entry *entry);

#endif
