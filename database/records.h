/* The record store of format 1: a string of bytes for each key, in compressed blocks.
 *
 * A block holds the records of a run of keys and lies in a chain of pages, usually one. A B+-tree
 * maps each block's last key to its first page. */
#ifndef DATABASE_RECORDS_H
#define DATABASE_RECORDS_H

#include "database/record_block.h"

/* The record stays valid until the cursor's next use. */
hl_status records_get(record_cursor *self, int64_t key, byte_span *record, bool *found);

/* Changes stay in the cursor until it moves to another block or is flushed. Rising keys fill
 * blocks one after the other, which is how records are bulk loaded. */
hl_status records_put(record_cursor *self, int64_t key, byte_span record);
hl_status records_remove(record_cursor *self, int64_t key);
hl_status records_flush(record_cursor *self);

/* Frees the cursor's memory, without flushing. */
void records_release(record_cursor *self);

/* Either callback may be NULL. Blocks are unpacked only for record. */
typedef struct record_visitor {
    hl_status (*record)(void *context, int64_t key, byte_span record);
    page_visitor page;
    void *context;
} record_visitor;

hl_status records_walk(pager *pages, const btree *blocks, const record_visitor *visitor);

#endif
