/* The task of the queries that answer with points: knn, range, rknn and rann. */
#ifndef TOOLS_BATCH_MATCHES_H
#define TOOLS_BATCH_MATCHES_H

#include "tools/batch/batch.h"

typedef struct match_plan {
    hl_query query; /* all but the site */
    table output;
    const hl_layer *answers; /* the layer that the rows come from */
    bool text_sites, text_answers;
    const hl_layer *site_layer; /* whose keys the sites of answers without a label have */
    buffer with;                /* positions (size_t) of the columns to add */
} match_plan;

/* with is a list of column names with commas, or NULL. Call match_plan_free whatever it returns. */
bool match_plan_make(match_plan *plan, const hl_query *query, table_format format,
                     const char *with);
void match_plan_free(match_plan *plan);
batch_task match_task(const match_plan *plan);

/* Adds an answer that was found elsewhere to the state of that task, as its run does. A label must
 * last until it is printed. With NULL, the id of the site's key in site_layer is printed. */
bool match_keep(const match_plan *plan, void *state, const char *label, const hl_result *result,
                bool *full);

#endif
