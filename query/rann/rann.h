/* The RANN algorithms, a file each. They start in the pruning phase. */
#ifndef QUERY_RANN_RANN_H
#define QUERY_RANN_RANN_H

#include "query/search.h"

hl_status rann_auto(search *owner);
hl_status rann_brute(search *self);

/* One of the plans of `auto`. Neither layer may be empty. */
hl_status rann_local(search *owner);

hl_status rann_standard(search *owner);
hl_status rann_irq(search *owner);
hl_status rann_voronoi(search *owner);

#endif
