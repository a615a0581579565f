/* One pass over the users, by any number of threads. */
#ifndef QUERY_INFLUENCE_PASS_H
#define QUERY_INFLUENCE_PASS_H

#include "database/reader.h"
#include "query/influence/credit.h"
#include "query/influence/feed.h"

typedef struct influence_pass {
    const hl_influence_query *query;
    influence_rules rules;
    user_feed feed;
    job_progress progress;
    accumulator stored;  /* without the new site */
    accumulator changes; /* that the new site makes, if there is one */

    /* If weighted facilities are their own users; otherwise NULL. The first is by page, as from
     * facilities_read, and the pass fills the second, by number. */
    uint32_t *first_number;
    fixed_weight *own_weights;
} influence_pass;

static inline size_t pass_threads(const influence_pass *self)
{
    return MAX(self->query->threads, 1);
}

/* Fills the accumulators, which are to be released even after a failure. The calling thread does
 * the first task while the others make a start. */
hl_status pass_run(influence_pass *self, hl_reader *reader, void (*first_task)(void *context),
                   void *context);
void pass_release(influence_pass *self);

#endif
