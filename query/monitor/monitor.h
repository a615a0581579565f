/* A monitor: its users, its queries, and what its algorithms have in common.
 *
 * The monitor keeps each user's list of queries and turns changes to it into events. An algorithm
 * only has to say, for a user who has moved, which answers it is in now. */
#ifndef QUERY_MONITOR_MONITOR_H
#define QUERY_MONITOR_MONITOR_H

#include "base/index_map.h"
#include "query/search.h"

/* Positions in one of the monitor's arrays. */
typedef ARRAY(uint32_t) slot_list;

typedef struct moving_user {
    int64_t key;
    double x, y;
    uint32_t cell; /* the algorithm's cell; NO_INDEX for a new user */
    uint32_t answer_count;
    uint32_t *answers; /* the queries whose answer has this user (the qList), ascending */
    bool present, zone_changed;
    bool is_stale;       /* a query has come that may have this user in its answer */
    uint32_t changed_in; /* the number of the last tick in which its answers changed */
} moving_user;

typedef struct watched_query {
    int64_t key;
    uint64_t serial; /* numbers the watches from 1; 0 once the query is unwatched */
    vec at;
    void *data; /* query_size bytes for the algorithm */
} watched_query;

/* The disc of a safe zone. */
typedef struct safe_disc {
    double x, y, radius;
} safe_disc;

typedef struct monitor_algorithm {
    const char *name;
    bool for_rknn, for_rann, planar, needs_vortree;
    /* Set if watch and unwatch bring the users up to date or mark them as stale. Otherwise all
     * users are evaluated again before the next tick, once for any number of watches. */
    bool updates_users;
    size_t state_size, query_size; /* the monitor allocates both, zeroed */
    hl_status (*open)(hl_monitor *self);
    void (*close)(hl_monitor *self);
    void (*release_query)(void *data); /* frees what a query's data points to */
    hl_status (*watch)(hl_monitor *self, uint32_t slot);
    void (*unwatch)(hl_monitor *self, uint32_t slot);
    /* Appends to self->found, and sets self->safe_radius if it gives safe zones. */
    hl_status (*evaluate)(hl_monitor *self, uint32_t user);
    /* May be NULL. Returns true if a user's latest move cannot have changed its answers. */
    bool (*is_unchanged)(const hl_monitor *self, uint32_t user);
    void (*remove)(hl_monitor *self, uint32_t user); /* may be NULL */
    /* Fills in all of a safe zone but its disc. NULL if the algorithm gives no safe zones. */
    void (*describe_zone)(const hl_monitor *self, uint32_t user, hl_safe_zone *zone);
} monitor_algorithm;

extern const monitor_algorithm monitor_auto, monitor_auto_with_zones, monitor_zones, monitor_lazy,
    monitor_voronoi, monitor_circles;

/* An event that waits for the tick, unless its opposite comes first. */
typedef struct pending_event {
    uint64_t key_word, serial; /* the user's key as a radix sort word, and the query's serial */
    uint32_t slot;
    int32_t change;
} pending_event;

struct hl_monitor {
    const monitor_algorithm *algorithm;
    void *state;
    hl_monitor_options options;
    const hl_layer *layer;
    search facilities; /* for verify_by_range and the like, once q is set */
    bool broken, users_are_stale;

    ARRAY(moving_user) users;
    ARRAY(safe_disc) discs;            /* by user, if the algorithm gives safe zones */
    slot_list free_users, stale_users; /* the second may list some that no longer are */
    index_map user_index;
    uint64_t key_offset; /* the key of the last user looked up, minus its index */
    ARRAY(watched_query) queries;
    slot_list free_slots, retired_slots; /* retired slots may still be in users' lists */
    index_map query_index;
    uint64_t watches;

    slot_list found;
    double safe_radius;
    ARRAY(pending_event) pending;  /* with twice the room, for sorting */
    size_t pending_limit, repeats; /* repeats are changes after a user's first in a tick */
    uint32_t tick_number;
    ARRAY(hl_event) events;
    slot_list rezoned;
    ARRAY(hl_safe_zone) zones;
    hl_monitor_stats stats;
    uint64_t evaluations; /* of users */
};

static inline void slot_list_remove(slot_list *self, uint32_t slot)
{
    size_t kept = 0;
    for (size_t i = 0; i < self->count; i++)
        if (self->items[i] != slot)
            self->items[kept++] = self->items[i];
    self->count = kept;
}

/* Bounds the straight distance between two places by the distance between their coordinates. */
static inline double straight_at_most(hl_metric metric, double apart)
{
    return metric == HL_SPHERE ? apart * (M_PI / 180) + UNIT_VECTOR_ERROR : apart;
}

/* users.c */

hl_status users_add(hl_monitor *self, int64_t key, uint32_t *index);
hl_status users_remove(hl_monitor *self, uint32_t index);

/* Asks the algorithm which answers a user is in, and records the changes as events. */
hl_status users_evaluate(hl_monitor *self, uint32_t user);

/* Has a user evaluated at its next move or the next refresh, whichever comes first. */
hl_status users_mark_stale(hl_monitor *self, uint32_t user);

/* Evaluates the users that a change of queries has left stale, and frees the retired slots. */
hl_status users_refresh(hl_monitor *self);

/* Takes a query that is no longer watched out of a user's list. */
void users_forget_query(hl_monitor *self, uint32_t user, uint32_t slot);
hl_safe_zone users_safe_zone(const hl_monitor *self, uint32_t user);

/* Fills self->zones with the safe zones that changed since the last call. */
hl_status users_collect_zones(hl_monitor *self);

/* verify.c */

/* The layer must have count facilities. The rows are valid until the reader's next query. */
hl_status monitor_nearest(hl_monitor *self, double x, double y, uint64_t count,
                          const hl_match **rows);

/* Finds the k-th nearest facility. *found is false if there are fewer than k. */
hl_status monitor_kth_nearest(hl_monitor *self, double x, double y, vec *kth, bool *found);

/* Appends to self->found every watched query whose answer has the user. Costs one kNN query. */
hl_status monitor_verify_all(hl_monitor *self, const moving_user *user);

/* Does the same for one query, by a boolean range query. */
hl_status monitor_verify(hl_monitor *self, vec user, uint32_t slot);

/* events.c */

/* Call before noting how a user's list has changed. count is at least the number of changes. */
hl_status events_expect(hl_monitor *self, moving_user *user, size_t count);
hl_status events_note(hl_monitor *self, const moving_user *user, uint32_t slot, int32_t change);
hl_status events_publish(hl_monitor *self);

#endif
