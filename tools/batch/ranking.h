/* The task that counts every facility's influence, and prints all of them or the first few. */
#ifndef TOOLS_BATCH_RANKING_H
#define TOOLS_BATCH_RANKING_H

#include "tools/batch/batch.h"

typedef struct ranking_plan {
    hl_influence_query query;
    uint64_t top; /* 0: every facility, in id order */
    table output;
    buffer with; /* positions of stored columns */
    bool text_ids;
    uint64_t *blank_weights; /* receives their count */
} ranking_plan;

/* Completes a plan that has its query, top, output format and blank_weights.
 * Call ranking_plan_free whatever it returns. */
bool ranking_plan_make(ranking_plan *plan, const char *with);
void ranking_plan_free(ranking_plan *plan);

/* The batch must have one site, whose location is ignored. */
batch_task ranking_task(const ranking_plan *plan);

#endif
