/* The boolean range query: are there enough facilities strictly closer to a point than q is? */
#ifndef QUERY_CLOSER_H
#define QUERY_CLOSER_H

#include "rstar/node.h"

/* Counts them exactly, nearest subtree first, and stops at limit. */
hl_status count_closer(const tree_view *facilities, vec from, vec q, uint64_t limit,
                       uint64_t *count);

#endif
