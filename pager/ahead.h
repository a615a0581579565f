/* Reading ahead: which pages go into a reader's window. The only error is a lack of memory for
 * that. If a read goes wrong, the page is read again when it is requested. */
#ifndef PAGER_AHEAD_H
#define PAGER_AHEAD_H

#include "pager/state.h"

bool pager_reads_ahead(const pager *self);

/* How many pages may be expected ahead of the requests. 0 if reads would not go on meanwhile. */
size_t pager_overlap(pager *self);

/* Says that these pages will be requested soon, in about this order. Lowers *count to those, from
 * the first, that it has dealt with. Passing pages are wanted once, and take turns in a few frames.
 */
hl_status pager_expect(pager *self, const page_id *pages, size_t *count, hl_role role,
                       bool passing);

/* The same for one page, whose read may wait for pager_start_reads. Returns whether it needs one.
 */
bool pager_expect_one(pager *self, page_id number, page_purpose purpose);
void pager_start_reads(pager *self);

/* Forgets all that was read ahead, and gives back its memory. */
void pager_drop_ahead(pager *self);

/* For pager.c: notes a miss, and reads on if it continues a stream. */
hl_status pager_guess(pager *self, page_id number, hl_role role);

#endif
