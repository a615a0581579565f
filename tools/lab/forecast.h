/* The models' figures as means over many queries. */
#ifndef TOOLS_LAB_FORECAST_H
#define TOOLS_LAB_FORECAST_H

#include "hinterland.h"

/* Start from {0}. */
typedef struct forecast {
    hl_prediction sum;
    uint64_t queries;
} forecast;

/* The reader must not be one that is being measured. */
bool forecast_add(forecast *totals, hl_reader *reader, const hl_query *query);
void forecast_merge(forecast *totals, const forecast *more);

/* All NAN if there was no query. */
hl_prediction forecast_mean(const forecast *totals);

#endif
