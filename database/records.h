/* The attribute table: a string of bytes for each key, in compressed blocks.
 *
 * A block holds the records of a run of keys and lies in a chain of pages, as a rule one. A table
 * leads from each block's last key to its first page. */
#ifndef DATABASE_RECORDS_H
#define DATABASE_RECORDS_H

#include "btree/btree.h"

typedef struct block_entry {
    int64_t key;
    size_t offset, size;
} block_entry;

/* A block while it is unpacked. All zero but for pages and blocks is a closed cursor. It must not
 * outlive a change to the table made in any other way. */
typedef struct record_cursor {
    pager *pages;
    btree *blocks;
    hl_role role;
    btree_entry stored; /* the open block's entry; its value is NO_PAGE if it has none yet */
    int64_t low;        /* keys from here to stored.key belong to the open block */
    bool open, last, changed;
    ARRAY(block_entry) slots;
    byte_buffer contents, plain, packed;
    size_t plain_per_page; /* what was last seen to fit in a page; 0: not known yet */
} record_cursor;

/* The record stays valid until the cursor's next use. */
hl_status records_get(record_cursor *self, int64_t key, byte_span *record, bool *found);

/* Changes stay in the cursor until it moves to another block or is flushed. Rising keys fill
 * blocks one after the other, which is how a table is bulk loaded. */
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
