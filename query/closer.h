/* The boolean range query: are there enough facilities that beat q for a user? */
#ifndef QUERY_CLOSER_H
#define QUERY_CLOSER_H

#include "query/search.h"

/* Whether fewer than the search's limit of facilities are strictly closer to the user than q is, by
 * the search's factor. Exact. It goes to the nearest subtree first, and stops at the limit. */
hl_status verify_by_range(const search *self, vec user, bool *in_answer);

#endif
