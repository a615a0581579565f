/* --explain: the models' figures beside the measured ones. */
#ifndef TOOLS_LAB_EXPLAIN_H
#define TOOLS_LAB_EXPLAIN_H

#include "tools/batch/batch.h"

/* Prints on standard error. The batch must have run with predictions. */
bool explain_batch(const batch *plan, const hl_stats *stats);

#endif
