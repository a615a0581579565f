/* Collects which leaf each key is in, in any order, and writes the id index from that. */
#ifndef DATABASE_LOAD_LEAF_DIRECTORY_H
#define DATABASE_LOAD_LEAF_DIRECTORY_H

#include "base/progress.h"
#include "btree/btree.h"
#include "rstar/pack.h"

/* Keys that lie close together, as row numbers do, index an array. Others are sorted. */
typedef struct leaf_directory {
    int64_t first_key;
    page_id *leaves;
    size_t slots;
    sorter *sorted;
} leaf_directory;

/* keys spans all that will be added, or is all zero. Close it even after a failure. */
hl_status leaf_directory_open(leaf_directory *self, workspace space, key_span keys);
hl_status leaf_directory_add(leaf_directory *self, const int64_t *keys, size_t count, page_id leaf);

/* Takes a step of progress for each key. */
hl_status leaf_directory_write(leaf_directory *self, btree_builder *ids, job_progress *progress);
void leaf_directory_close(leaf_directory *self);

#endif
