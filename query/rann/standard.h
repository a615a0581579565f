/* What the phases of `standard` share. The reader keeps it between queries. */
#ifndef QUERY_RANN_STANDARD_H
#define QUERY_RANN_STANDARD_H

#include "query/rann/area.h"
#include "rstar/browse.h"

typedef struct waiting_entry {
    subtree users;
    size_t first, end; /* the part of `chosen` that meets its parent */
} waiting_entry;

typedef struct standard {
    search *owner;
    ARRAY(pruned_area) areas;
    ARRAY(size_t) chosen; /* positions in areas: those that can still matter */
    browser facilities;
    ARRAY(box) open; /* aggressive pruning: cells that cover all the space not yet pruned */
    ARRAY(waiting_entry) stack;
    ARRAY(stored_point) candidates;
} standard;

/* Algorithm 1, or its aggressive form: fills areas. There must be users. */
hl_status standard_prune(standard *self);

#endif
