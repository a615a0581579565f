/* The three choices that make an R-tree an R*-tree (Beckmann, Kriegel, Schneider and Seeger, 1990).
 * They use x and y as loaded. Rounding in them can cost speed but cannot change an answer. */
#ifndef RSTAR_HEURISTICS_H
#define RSTAR_HEURISTICS_H

#include "rstar/node.h"

/* The entries of a node that has one too many, with room to sort them. */
typedef struct overflow {
    const node_layout *layout;
    node_entry *entries, *sorted;
    uint64_t *order;
    hl_box *tails;
    size_t count;
} overflow;

hl_status overflow_open(overflow *self, const node_layout *layout);
void overflow_close(overflow *self);

/* The child to put an entry under: that whose overlap grows least if the children are leaves, and
 * otherwise that whose area does. */
size_t choose_subtree(const node_layout *layout, const node *inner, const node_entry *entry);

/* Orders the entries by distance from the node's centre. Returns how many stay; the farthest 30%
 * are to be inserted anew, nearest first. */
size_t choose_reinsertion(overflow *self);

/* Orders the entries along the axis of least margin. Returns the size of the first group, chosen
 * for the least overlap and then the least area. */
size_t choose_split(overflow *self, size_t minimum);

#endif
