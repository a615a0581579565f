/* Bulk loading by Sort-Tile-Recursive (Leutenegger, Lopez and Edgington), in bounded memory. */
#ifndef RSTAR_PACK_H
#define RSTAR_PACK_H

#include "rstar/node.h"
#include "storage/sorter.h"

/* Called for each leaf as it is written. It must not request pages. */
typedef hl_status (*leaf_listener)(void *context, const node *leaf);

typedef struct key_span {
    int64_t least, greatest;
    uint64_t count;
} key_span;

typedef struct packer {
    pager *pages;
    rtree *tree;
    workspace space;
    sorter *level; /* the entries of the level to be written, by x */
    key_span keys; /* of the points added */
} packer;

/* The tree must be empty. */
hl_status pack_begin(packer *self, pager *pages, rtree *tree, workspace space);

static inline hl_status pack_add(packer *self, double x, double y, int64_t key)
{
    key_span *keys = &self->keys;
    *keys = keys->count == 0
                ? (key_span){key, key, 1}
                : (key_span){MIN(keys->least, key), MAX(keys->greatest, key), keys->count + 1};
    return sorter_add(self->level,
                      (const uint64_t[]){word_of_double(x), word_of_double(y), (uint64_t)key});
}

hl_status pack_write(packer *self, leaf_listener listener, void *context);
void pack_end(packer *self);

#endif
