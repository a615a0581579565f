/* Reads facilities outwards from q as the counting operator needs them, and keeps them as rivals.
 *
 * The order of reading affects only the speed. Before a user is accepted, the frontier is asked
 * whether an unread facility could still be closer to it than q. */
#ifndef QUERY_COUNTING_FACILITY_CURSOR_H
#define QUERY_COUNTING_FACILITY_CURSOR_H

#include "query/search.h"
#include "rstar/frontier.h"

/* Rivals in growing columns. */
typedef struct rival_store {
    rivals columns;
    size_t count, capacity;
} rival_store;

/* Makes room for `more` further rivals. The columns may move. */
hl_status rival_store_grow(rival_store *self, size_t more);

static inline hl_status rival_store_reserve(rival_store *self, size_t more)
{
    return self->count + more + LANE_SLACK <= self->capacity ? HL_OK : rival_store_grow(self, more);
}

/* Makes room for the points of one node. */
hl_status picked_reserve(picked *self, size_t *capacity, size_t wanted);

/* A zeroed structure is ready for facility_cursor_start. */
typedef struct facility_cursor {
    search *owner;
    const kernel_set *kernels;
    bisector_params params; /* the scale brings lengths near q to about 1, for floats */
    double span2; /* a user's rivals lie within this many times its squared distance from q */
    frontier unread;
    rival_store all;
    double bound2; /* users beyond this squared distance are pruned; may be infinite */
    double annulus_inner2, annulus_outer2; /* RANN also prunes the users between these */
    picked from_leaf;
    size_t picked_capacity;
    sector_fan fan;
    bool fan_is_planar;
    sector_bounds sectors;
    bool is_lopsided; /* the sectors' bounds differ enough to be worth testing for each user */
} facility_cursor;

/* Reads the facilities around q, and bounds the answer with them. */
hl_status facility_cursor_start(facility_cursor *self, search *owner);
void facility_cursor_release(facility_cursor *self);

/* Reads a node that may hold a rival of a user in the region. Sets *found to false if there is
 * none, which means that all of the region's rivals have been read. */
hl_status facility_cursor_more(facility_cursor *self, const box *region, bool *found);

/* Returns true if all rivals of the users within this squared distance of q have been read. False
 * means that only facility_cursor_more can tell. */
static inline bool facility_cursor_is_complete(const facility_cursor *self, double distance2)
{
    return self->span2 * distance2 * SURELY_ABOVE * SURELY_ABOVE < self->unread.mindist2;
}

#endif
