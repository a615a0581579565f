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
    uint32_t place; /* the algorithm's own; NO_INDEX for a new user */
    uint32_t answer_count;
    uint32_t *answers; /* the qList, ascending */
    bool present, zone_is_news;
} moving_user;

typedef struct watched_query {
    int64_t key;
    uint64_t serial; /* counts all watches; 0 once it is unwatched */
    vec at;
    void *data; /* the algorithm's own */
} watched_query;

/* The disc of a safe zone. */
typedef struct safe_disc {
    double x, y, radius;
} safe_disc;

typedef struct monitor_algorithm {
    const char *name;
    bool for_rknn, for_rann, planar, needs_vortree;
    /* Its watch and unwatch bring the users up to date. Otherwise all are placed anew before the
     * next tick, once for any number of watches. */
    bool updates_users;
    size_t state_size;
    hl_status (*open)(hl_monitor *self);
    void (*close)(hl_monitor *self); /* frees the data of the queries too */
    hl_status (*watch)(hl_monitor *self, uint32_t slot);

    void (*unwatch)(hl_monitor *self, uint32_t slot);
    /* Appends to self->found, and sets self->safe_radius if it gives safe zones. */
    hl_status (*place)(hl_monitor *self, uint32_t user);
    /* May be NULL. True if a user who was placed, and has moved since, needs no placing. */
    bool (*is_settled)(const hl_monitor *self, uint32_t user);
    void (*remove)(hl_monitor *self, uint32_t user); /* may be NULL */
    /* Fills in all but the disc. NULL: it gives no safe zones. */
    void (*describe_zone)(const hl_monitor *self, uint32_t user, hl_safe_zone *zone);
} monitor_algorithm;

extern const monitor_algorithm monitor_auto, monitor_zones, monitor_lazy, monitor_voronoi,
    monitor_circles;

/* An event that waits for the tick, unless its opposite comes first. */
typedef struct pending_event {
    uint64_t key_word, serial; /* the user's key, as it sorts */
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
    ARRAY(safe_disc) discs; /* by user, if the algorithm gives safe zones */
    slot_list free_users;
    index_map user_index;
    uint64_t key_offset; /* the last mover's key less its index */
    ARRAY(watched_query) queries;
    slot_list free_slots, retired_slots; /* the second may still be in users' lists */
    index_map query_index;
    uint64_t watches;

    slot_list found;
    double safe_radius;
    ARRAY(pending_event) pending; /* and as many again, for sorting */
    size_t pending_limit;
    ARRAY(hl_event) events;
    slot_list rezoned;
    ARRAY(hl_safe_zone) zones;
    hl_monitor_stats stats;
};

/* Asks the algorithm about a user and notes what changed. */
hl_status monitor_place(hl_monitor *self, uint32_t user);

/* Takes a query that is no longer watched out of a user's list. */
void monitor_forget(hl_monitor *self, uint32_t user, uint32_t slot);

/* Where the k-th nearest facility is; *found is false if there are fewer. */
hl_status monitor_kth_nearest(hl_monitor *self, double x, double y, vec *kth, bool *found);

/* Appends to self->found those of some queries whose answer has the user, by one kNN query. slots
 * NULL stands for all that are watched. */
hl_status monitor_test(hl_monitor *self, const moving_user *user, const uint32_t *slots,
                       size_t count);

/* The same for one query, by a boolean range query. */
hl_status monitor_verify(hl_monitor *self, vec user, uint32_t slot);

void slot_list_remove(slot_list *self, uint32_t slot);

/* For monitor.c. */
hl_status events_note(hl_monitor *self, const moving_user *user, uint32_t slot, int32_t change);
hl_status events_publish(hl_monitor *self);

#endif
