/* The RANN algorithms, a file each; `auto` is in query/counting/. They start in the pruning phase.
 */
#ifndef QUERY_RANN_RANN_H
#define QUERY_RANN_RANN_H

#include "query/search.h"

hl_status rann_brute(search *self);
hl_status rann_standard(search *owner);
hl_status rann_irq(search *owner);
hl_status rann_voronoi(search *owner);

#endif
