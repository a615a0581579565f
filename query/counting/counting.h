/* The state of the counting operator, which README.md explains. descent.c walks the users' tree and
 * calls leaf.c for each leaf. A rival is a facility that may be closer to a user than q is. */
#ifndef QUERY_COUNTING_COUNTING_H
#define QUERY_COUNTING_COUNTING_H

#include "query/counting/facility_cursor.h"
#include "query/counting/nn_bound.h"

/* The rivals of a box of users: sure of them win all of it, and count are undecided. Those are
 * listed on the stack, from first on. */
typedef struct rival_count {
    probe_box extent;
    uint64_t sure;
    size_t first, count;
    size_t seen; /* how many of the cursor's rivals have been counted */
} rival_count;

/* The users of one leaf that are within the bound. */
typedef struct leaf_users {
    picked picks;
    size_t capacity;
    probes probes;
    size_t count;
    uint64_t needed; /* how many more rivals than the whole leaf's would prune a user */
    uint32_t *survivors;
    ARRAY(stored_point) kept; /* copied, since the page may be evicted */
} leaf_users;

typedef struct user_box {
    subtree users;
    hl_box extent;
    double bound2; /* users farther from q than this squared distance are pruned */
} user_box;

typedef struct counting {
    search *owner;
    facility_cursor rivals;
    rival_store stack;
    leaf_users leaf;
    nn_bound nearest;
    ARRAY(user_box) waiting;
    /* The last position verified and its result, since duplicate users are stored together. */
    bool has_verified, verified_in;
    vec verified_at;
} counting;

/* Adds rivals to a count: those that win its whole box to sure, the undecided to its list. */
static inline hl_status rival_count_add(counting *self, const rival_store *source, size_t first,
                                        size_t count, rival_count *into)
{
    TRY(rival_store_reserve(&self->stack, count));
    const rivals list = rivals_from(&source->columns, first);
    const rivals top = rivals_from(&self->stack.columns, self->stack.count);
    const size_t kept = self->rivals.kernels->filter_rivals(
        &into->extent, &list, count, self->rivals.params.dims, &top, &into->sure);
    into->count += kept;
    self->stack.count += kept;
    return HL_OK;
}

/* Starts a box's count from that of a box around it, whose list must be the top of the stack. */
static inline hl_status rival_count_narrow(counting *self, const rival_count *outer,
                                           const probe_box *extent, rival_count *inner)
{
    *inner = (rival_count){*extent, outer->sure, self->stack.count, 0, outer->seen};
    return rival_count_add(self, &self->stack, outer->first, outer->count, inner);
}

static inline void rival_count_drop(counting *self, const rival_count *current)
{
    self->stack.count = current->first;
}

/* Runs the `auto` algorithm for RkNN or RANN. */
hl_status count_users(search *owner);

#endif
