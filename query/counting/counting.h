/* The users' side of the counting operator, which docs/architecture.md explains.
 *
 * Going down the users' tree, each box has a count of rivals that beat q all over it and a list of
 * those that do so in a part. A box is dropped when the count reaches the limit, and taken whole
 * when count and list together stay below it. */
#ifndef QUERY_COUNTING_COUNTING_H
#define QUERY_COUNTING_COUNTING_H

#include "query/counting/facility_cursor.h"
#include "query/counting/nn_bound.h"

/* What is known of a box of users. Its list is the top of the stack, from first on. */
typedef struct tally {
    probe_box extent;
    uint64_t sure;
    size_t first, count;
    size_t seen; /* the supply's rivals before this one are accounted for */
} tally;

/* The users of one leaf that are within the bound. */
typedef struct leaf_users {
    picked picks;
    size_t capacity;
    probes probes;
    size_t count;
    uint64_t needed; /* rivals that put a user out, besides those that win the whole leaf */
    uint32_t *survivors;
    ARRAY(stored_point) kept; /* copied out before the page can go */
} leaf_users;

typedef struct user_box {
    subtree users;
    hl_box extent;
    double bound2; /* its users at a greater squared distance are out */
} user_box;

typedef struct counting {
    search *owner;
    facility_cursor rivals;
    rival_store stack;
    leaf_users leaf;
    nn_bound gaps;
    ARRAY(user_box) waiting;
    /* The last place that took an exact count. Users at one place come in runs. */
    bool has_settled, settled_in;
    vec settled_at;
} counting;

/* Starts a box's tally from that of a box around it, whose list must be the top of the stack. */
hl_status tally_narrow(counting *self, const tally *outer, const probe_box *extent, tally *inner);

static inline void tally_drop(counting *self, const tally *current)
{
    self->stack.count = current->first;
}

/* The box from lo to hi, both relative to q and scaled. */
probe_box probe_box_between(const bisector_params *rules, vec lo, vec hi);

hl_status leaf_users_reserve(leaf_users *self, size_t wanted);
void leaf_users_release(leaf_users *self);

/* Decides the users of a leaf. */
hl_status count_leaf(counting *self, const user_box *leaf, const tally *current);

/* `auto`, for RkNN and for RANN. */
hl_status count_users(search *owner);

#endif
