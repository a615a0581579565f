/* --explain: the models' figures beside the measured ones. */
#ifndef TOOLS_LAB_EXPLAIN_H
#define TOOLS_LAB_EXPLAIN_H

#include "tools/batch/batch.h"

/* On standard error, for a batch that has run with predictions. */
bool explain_batch(const batch *plan, const hl_stats *stats);

#endif
