/* The users' leaves one after another, each with its users' weights, in bounded memory.
 *
 * The unit of the weights depends on the largest, so all are read before any is used: leaf by leaf,
 * or in format 1 in order of id. A sorter keeps them in order of their leaves' pages. */
#ifndef QUERY_INFLUENCE_FEED_H
#define QUERY_INFLUENCE_FEED_H

#include "base/progress.h"
#include "database/layer.h"
#include "query/influence/accumulator.h"
#include "storage/sorter.h"

enum { STEPS_PER_WEIGHT = 8 }; /* of progress */

typedef struct keyed_weight {
    int64_t key;
    fixed_weight weight;
} keyed_weight;

typedef struct leaf_job {
    page_id page;                /* NO_PAGE: there is none left */
    ARRAY(keyed_weight) weights; /* by key */
} leaf_job;

typedef struct user_feed {
    sorter *sorted;
    const uint64_t *next;
    bool weighted;
    int exponent; /* a fixed_weight counts units of 2^exponent */
    uint64_t blank_weights;
    job_progress *progress;
} user_feed;

/* column may be NULL. HL_NOT_FOUND: no such column. HL_INVALID: a value is not a number. The feed
 * is to be closed even after a failure. */
hl_status feed_open(user_feed *self, pager *pages, const hl_layer *users, const char *column,
                    job_progress *progress);
hl_status feed_next(user_feed *self, leaf_job *job);
void feed_close(user_feed *self);

hl_status job_weight(const leaf_job *job, int64_t key, fixed_weight *weight);

static inline double feed_weight_value(const user_feed *self, fixed_weight weight)
{
    return ldexp((double)weight, self->exponent);
}

#endif
