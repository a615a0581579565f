/* Influence by a factor: each user has a disc, so many times as wide as the one that reaches its
 * nearest facility, and counts for every facility in it.
 *
 * A group of discs goes down the kd-tree together, and those that hold a whole node stop there. A
 * node's locations are consecutive, so the sums are kept as differences: a credit is added at its
 * first location and taken off after its last. */
#ifndef QUERY_INFLUENCE_DISCS_H
#define QUERY_INFLUENCE_DISCS_H

#include "query/influence/accumulator.h"
#include "query/join/kd_tree.h"

typedef struct user_disc {
    vec centre;
    double inner2,
        outer2;       /* rounded squared distances below the first are in, above the second out */
    uint32_t nearest; /* a location */
    int32_t count;    /* of users; negative to take them off */
    fixed_weight weight;
} user_disc;

/* Set the first four members and zero the rest. */
typedef struct disc_counter {
    const kd_tree *tree;
    hl_counters *counters;
    hl_metric metric;
    double factor;
    ARRAY(user_disc) discs;
    const accumulator *sums;
} disc_counter;

hl_status disc_add(disc_counter *self, vec user, uint32_t nearest, int sign, fixed_weight weight);

/* Credits the discs that were added, and forgets them. The sums have two entries more than the tree
 * has locations. The rest is as for credit_users. */
hl_status credit_discs(disc_counter *self, const accumulator *sums, bool with_site,
                       bool *site_matters);
void disc_counter_release(disc_counter *self);

/* Turns the differences into sums. */
void differences_to_sums(const accumulator *sums, size_t count);

#endif
