/* Credits a group of nearby users to the facilities that influence them.
 *
 * All that matters to a group lies within the k-th distance from its centre plus its diameter, and
 * all within that distance less its diameter influences the whole group. What lies between is
 * handed to the group's halves, and in the end to single users. */
#ifndef QUERY_INFLUENCE_CREDIT_H
#define QUERY_INFLUENCE_CREDIT_H

#include "rstar/frontier.h"

/* Weights are summed in fixed point, so that sums do not depend on their order. */
__extension__ typedef __int128 fixed_weight;

typedef struct weighted_user {
    fixed_weight weight;
    vec at;
} weighted_user;

/* Facilities are numbered in the order of their leaves. weights is NULL if there are none. */
typedef struct accumulator {
    int64_t *counts;
    fixed_weight *weights;
} accumulator;

/* What all threads share. */
typedef struct influence_rules {
    hl_metric metric;
    uint64_t k;    /* with the user itself, if users are facilities too; 1 for RANN */
    double factor; /* 1 for RkNN */
    const uint64_t *first_number; /* by page: the number of a leaf's first facility */
    uint64_t facility_count;      /* and the number of the new site */
    vec site;
} influence_rules;

/* Facilities in columns that kernels can scan. */
typedef struct facility_list {
    double *coordinates, *distances;
    uint64_t *numbers;
    uint32_t *chosen;
    size_t count, capacity;
} facility_list;

enum { MAX_HALVINGS = 24 };

/* Set the first two members and zero the rest. */
typedef struct influence_counter {
    const influence_rules *rules;
    tree_view facilities;
    const kernel_set *kernels;
    frontier unread;
    facility_list lists[MAX_HALVINGS + 1];
    ARRAY(double) ranked;
    ARRAY(uint32_t) tied;
    double usual2; /* a running mean of k-th squared distances */

    /* Set for each call of credit_users. */
    accumulator *book;
    int sign;
    bool with_site;
    bool site_mattered; /* set if the site, left out, could have changed anything */
} influence_counter;

/* Reorders the users. */
hl_status credit_users(influence_counter *self, weighted_user *users, size_t count);
void influence_counter_release(influence_counter *self);

#endif
