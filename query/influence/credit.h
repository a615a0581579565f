/* Credits groups of nearby users to the locations of the facilities that influence them. */
#ifndef QUERY_INFLUENCE_CREDIT_H
#define QUERY_INFLUENCE_CREDIT_H

#include "query/influence/discs.h"
#include "query/join/nearest.h"

/* What all threads share. */
typedef struct influence_rules {
    hl_metric metric;
    uint64_t k;          /* with the user itself, if users are facilities too; 1 for RANN */
    double factor;       /* 1 for RkNN */
    const kd_tree *tree; /* a new site is the location after its last */
} influence_rules;

typedef struct influence_counter {
    const influence_rules *rules;
    nearest_search search;
    disc_counter discs; /* for a factor above 1 */
    const fixed_weight *weights;
    const accumulator *sums;
    int sign;
} influence_counter;

void influence_counter_open(influence_counter *self, const influence_rules *rules,
                            hl_counters *counters);
void influence_counter_release(influence_counter *self);

/* Users are numbered by their position in weights, which is NULL if there are none. */
typedef struct user_batch {
    numbered_point *users; /* are reordered */
    const fixed_weight *weights;
    size_t count;
} user_batch;

/* Adds the users to sums, or with a sign of -1 takes them off. *site_matters tells whether the new
 * site, if it was left out, could have changed anything. */
hl_status credit_users(influence_counter *self, const user_batch *batch, const accumulator *sums,
                       int sign, bool with_site, bool *site_matters);

/* The sums are complete only after this. */
void credit_finish(influence_counter *self);

#endif
