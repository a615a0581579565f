/* The writing side of a pager: shadow paging.
 *
 * A changed page goes to a physical page that no snapshot uses. The commit syncs the page file and
 * then switches the catalog to the new map, so there is no log and nothing to recover. */
#ifndef PAGER_SHADOW_H
#define PAGER_SHADOW_H

#include "pager/pager.h"

/* Opens a pager as the database's one writer. */
hl_status pager_begin(pager *self, store *target);

/* Commits the pages with state->layers. Only pager_close may follow. */
hl_status pager_commit(pager *self);

/* Like pager_read, for changing the page in place. */
hl_status pager_edit(pager *self, page_id number, page_kind kind, page_header **page);

/* Creates a logical page in the pool, zero but for its kind. */
hl_status pager_create(pager *self, page_kind kind, page_id *number, page_header **page);

/* Allocates a logical page for a bulk writer, which bypasses the pool and calls pager_put. */
hl_status pager_reserve(pager *self, page_id *number);
hl_status pager_put(pager *self, page_id number, const page_header *contents);

hl_status pager_free(pager *self, page_id number);

/* pager_free as a page_visitor, with the pager as its context. */
hl_status pager_free_visited(void *self, page_id number);

/* Returns the logical pages allocated minus those freed since the transaction began. */
int64_t pager_growth(const pager *self);

/* Moves pages from the end of the file into the available physical pages nearer its start. */
hl_status pager_pack(pager *self);

#endif
