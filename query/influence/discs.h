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
    counted_disc extent; /* its count is of users, and negative to take them off */
    uint32_t nearest;    /* a location */
    fixed_weight weight;
} user_disc;

/* Set the first four members and zero the rest. */
typedef struct disc_counter {
    const kd_tree *tree;
    hl_counters *counters;
    hl_metric metric;
    double factor;
    ARRAY(user_disc) discs;
    ARRAY(uint32_t) order; /* of the discs, with those that cut the present node first */
    box centres;
    double outer2; /* the greatest */
    const accumulator *sums;
    bool with_site;    /* the location after the tree's last is a facility too */
    bool site_matters; /* set when a disc that holds that location is added */
} disc_counter;

/* Says where the next discs are to be credited. The sums have two entries more than the tree has
 * locations. */
void discs_aim(disc_counter *self, const accumulator *sums, bool with_site);
hl_status disc_add(disc_counter *self, vec user, uint32_t nearest, int sign, fixed_weight weight);

/* Credits the discs that have been added, and forgets them. */
void discs_credit(disc_counter *self);

/* The same, unless the discs are so wide that they do better to wait for more. */
void discs_credit_if_ready(disc_counter *self);
void disc_counter_release(disc_counter *self);

/* Turns the differences into sums. */
void differences_to_sums(const accumulator *sums, size_t count);

#endif
