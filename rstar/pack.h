/* Bulk loading by Sort-Tile-Recursive (Leutenegger, Lopez and Edgington), in bounded memory. */
#ifndef RSTAR_PACK_H
#define RSTAR_PACK_H

#include "rstar/node.h"
#include "storage/sorter.h"

/* Told of each leaf as it is written. It must not request pages. */
typedef hl_status (*leaf_listener)(void *context, const node *leaf);

typedef struct packer {
    pager *pages;
    rtree *tree;
    workspace space;
    sorter *level; /* the entries of the level to be written, by x */
} packer;

/* The tree must be empty. */
hl_status pack_begin(packer *self, pager *pages, rtree *tree, workspace space);

static inline hl_status pack_add(packer *self, double x, double y, int64_t key)
{
    return sorter_add(self->level,
                      (const uint64_t[]){word_of_double(x), word_of_double(y), (uint64_t)key});
}

hl_status pack_write(packer *self, leaf_listener listener, void *context);
void pack_end(packer *self);

#endif
