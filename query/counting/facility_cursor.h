/* The facilities' side of the counting operator: the rivals read so far, and the way to more.
 *
 * Which facilities are read first decides only the speed. Before a user is accepted, the frontier
 * is asked whether anything unread could still be closer to it than q. */
#ifndef QUERY_COUNTING_FACILITY_CURSOR_H
#define QUERY_COUNTING_FACILITY_CURSOR_H

#include "query/search.h"
#include "rstar/frontier.h"

/* Rivals in growing columns. */
typedef struct rival_store {
    rivals columns;
    size_t count, capacity;
} rival_store;

/* Makes room for more rivals than count. The columns may move. */
hl_status rival_store_grow(rival_store *self, size_t more);

static inline hl_status rival_store_reserve(rival_store *self, size_t more)
{
    return self->count + more + LANE_SLACK <= self->capacity ? HL_OK : rival_store_grow(self, more);
}

/* Room for picking from one node. */
hl_status picked_reserve(picked *self, size_t *capacity, size_t wanted);

/* All zero is ready to start. */
typedef struct facility_cursor {
    search *owner;
    const kernel_set *kernels;
    bisector_params rules; /* the scale brings lengths near q to about 1, for floats */
    double span2; /* a user's rivals lie within this many times its squared distance from q */
    frontier unread;
    rival_store all;
    double bound2; /* users at a greater squared distance are out; may be infinite */
    double annulus_inner2, annulus_outer2; /* RANN: so are those between these two */
    picked from_leaf;
    size_t picked_capacity;
    sector_fan fan;
    bool fan_is_planar;
} facility_cursor;

/* Reads the facilities around q, and bounds the answer with them. */
hl_status facility_cursor_start(facility_cursor *self, search *owner);
void facility_cursor_release(facility_cursor *self);

/* Reads a node that may hold a rival for a user in the region. *found is false if there is none,
 * and then the rivals in all are the only ones that matter there. */
hl_status facility_cursor_more(facility_cursor *self, const box *region, bool *found);

/* True if it is plain without a search that nothing unread matters within this squared distance. */
static inline bool facility_cursor_covers(const facility_cursor *self, double distance2)
{
    return self->span2 * distance2 * SURELY_ABOVE * SURELY_ABOVE < self->unread.reach;
}

#endif
