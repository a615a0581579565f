/* Chooses a kNN answer among many points at one distance, without sorting them. */
#ifndef QUERY_KNN_TIES_H
#define QUERY_KNN_TIES_H

#include "query/search.h"

/* One point, or a pile: an unread subtree whose points all have one position. */
typedef struct contender {
    stored_point point; /* of a pile, only the position */
    uint64_t count;
    page_id page; /* NO_PAGE for a point */
    unsigned level;
} contender;

/* All zero is ready. Its memory is kept from one search to the next. */
typedef struct tie_break {
    ARRAY(contender) contenders;
    ARRAY(stored_point) least; /* a heap of the least keys so far, with the greatest on top */
    ARRAY(int64_t) piled_keys;
} tie_break;

/* Gives the answer from the contenders. They must be within the query's radius, and include the
 * wanted nearest points and all that tie with them. A site that is left out counts as wanted. */
hl_status tie_break_answer(tie_break *self, search *owner, uint64_t wanted);
void tie_break_release(tie_break *self);

#endif
