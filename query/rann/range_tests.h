/* The boolean range queries that `standard` and `irq` share. On the plane. */
#ifndef QUERY_RANN_RANGE_TESTS_H
#define QUERY_RANN_RANGE_TESTS_H

#include "query/search.h"

/* Whether some facility f surely has factor * maxdist(users, f) < mindist(users, q). */
hl_status prune_box_by_range(const search *self, box users, bool *pruned);

/* Counts the candidates in the present phase, then enters verification and adds those that pass. */
hl_status verify_candidates(search *self, const stored_point *candidates, size_t count);

#endif
