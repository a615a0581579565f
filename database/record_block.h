/* How a block of records of format 1 is packed into pages. */
#ifndef DATABASE_RECORD_BLOCK_H
#define DATABASE_RECORD_BLOCK_H

#include "btree/btree.h"

typedef struct block_entry {
    int64_t key;
    size_t offset, size;
} block_entry;

/* A cursor over one unpacked block. It starts as zero but for pages, blocks and role. It must not
 * be used after the records have been changed in any other way. */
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

/* Unpacks the block that a B+-tree entry names into the cursor's slots and contents. */
hl_status block_read(record_cursor *cursor, btree_entry stored);

/* Packs as many of the slots from first on as fit a page, at least one, and adds the block to the
 * B+-tree. *count is the most to take, and then how many were taken. */
hl_status block_write(record_cursor *cursor, size_t first, size_t *count);

/* Visits the pages of a chain, each after its link has been read. */
hl_status block_walk(pager *pages, page_id first, page_visitor visit, void *context);

/* How many bytes of records are expected to fill a page. */
size_t block_target_size(const record_cursor *cursor);

/* Returns the number of blocks to spread records of this total weight over. */
size_t blocks_for_weight(const record_cursor *cursor, size_t weight);

/* A record's weight: its bytes, plus about two for its key and size. */
static inline size_t slot_weight(const block_entry *slot)
{
    return slot->size + 2;
}

#endif
