/* How a block of records is packed into pages. */
#ifndef DATABASE_RECORD_BLOCK_H
#define DATABASE_RECORD_BLOCK_H

#include "database/records.h"

/* Unpacks the block of a table entry into the cursor's slots and contents. */
hl_status block_read(record_cursor *cursor, btree_entry stored);

/* Packs as many of the slots from first on as fit a page, at least one, and enters them in the
 * table as a block. *count is the most to take, and then how many were taken. */
hl_status block_write(record_cursor *cursor, size_t first, size_t *count);

/* Visits the pages of a chain, each after its link has been read. */
hl_status block_walk(pager *pages, page_id first, page_visitor visit, void *context);

/* How many bytes of records are expected to fill a page. */
size_t block_target_size(const record_cursor *cursor);

/* How many blocks to spread so many bytes of records over. */
size_t blocks_for_weight(const record_cursor *cursor, size_t weight);

/* What a record is counted as in such a size. */
static inline size_t slot_weight(const block_entry *slot)
{
    return slot->size + 2;
}

#endif
