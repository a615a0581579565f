/* A B+-tree that divides the curve among blocks. It is apart from btree/ since a position has three
 * words, and since every position belongs to an entry.
 *
 * Entry i of a page covers the positions from its own up to that of entry i + 1. The first entry's
 * position is ignored, in leaves too: it covers from where the page does. */
#ifndef DATABASE_RECORDS_BLOCK_INDEX_H
#define DATABASE_RECORDS_BLOCK_INDEX_H

#include "btree/btree.h"
#include "database/records/position.h"

/* A block, and the positions from start up to but not including end that belong to it. */
typedef struct block_range {
    page_id page; /* NO_PAGE: the index is empty */
    curve_position start, end;
} block_range;

hl_status block_index_find(pager *pages, const btree *self, curve_position at, block_range *out);

/* Gives a new block the positions from start on, of the range that start lies in. */
hl_status block_index_insert(pager *pages, btree *self, curve_position start, page_id block);

/* Gives the range that has the position to another block, or for NO_PAGE to a neighbour. A page is
 * freed when it is empty, and never merged. */
hl_status block_index_replace(pager *pages, btree *self, curve_position at, page_id block);

/* Both callbacks may request pages. page may be NULL, and is called after the blocks below it. */
typedef struct block_visitor {
    hl_status (*block)(void *context, const block_range *range);
    page_visitor page;
    void *context;
} block_visitor;

/* Visits in order, and verifies that order on the way. */
hl_status block_index_walk(pager *pages, const btree *self, const block_visitor *visitor);

#endif
