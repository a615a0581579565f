/* Averages the cost models' predictions over many queries. */
#ifndef TOOLS_BATCH_PREDICTION_H
#define TOOLS_BATCH_PREDICTION_H

#include "hinterland.h"

/* Start from {0}. */
typedef struct prediction_sum {
    hl_prediction sum;
    uint64_t queries;
} prediction_sum;

/* The reader must not be one that is being measured. */
bool prediction_add(prediction_sum *totals, hl_reader *reader, const hl_query *query);
void prediction_merge(prediction_sum *totals, const prediction_sum *more);

/* All NAN if there was no query. */
hl_prediction prediction_mean(const prediction_sum *totals);

#endif
