/* The searches of `auto` for the facilities nearest to a place.
 *
 * They go to the layer's tree until that proves dear, as it does at a shared address or far from a
 * road. From then on they go to a kd-tree in memory, where a location is one entry. */
#ifndef QUERY_MONITOR_NEAREST_H
#define QUERY_MONITOR_NEAREST_H

#include "query/join/candidates.h"
#include "query/monitor/monitor.h"

typedef struct nearest_facilities {
    vec kth;
    double spread; /* none of the k nearest is farther than this from the k-th */
    /* Apart from the k nearest and those at their locations, no facility is nearer than this. It
     * exceeds the k-th distance only with safe zones, or if the k-th is at a shared address. */
    double next;
} nearest_facilities;

typedef struct recent_search {
    double x, y;
    nearest_facilities found;
    bool used;
} recent_search;

enum { RECENT_SEARCH_BITS = 11 };

/* All zero is ready. */
typedef struct nearest_finder {
    uint64_t waste; /* the points that searches of the layer have read beyond their allowance */
    uint64_t searches;
    kd_tree locations;
    kd_cursor cursor; /* has a tree once the facilities are in memory */
    candidate_list list;
    recent_search recent[1 << RECENT_SEARCH_BITS]; /* by a hash of the place */
} nearest_finder;

static inline bool finder_is_in_memory(const nearest_finder *self)
{
    return self->cursor.tree != NULL;
}

/* The layer must have at least k facilities. at is the position of (x, y). The k-th nearest is
 * known to be within `most`, which may be infinite. */
hl_status finder_search(nearest_finder *self, hl_monitor *owner, double x, double y, vec at,
                        double most, nearest_facilities *found);

/* The locations around a query. spare is the multiplicity. */
typedef ARRAY(numbered_point) query_neighbours;

/* Whether k of a query's own neighbours beat it for a user. On a road or a shore they do so
 * everywhere but in a sliver. The facilities must be in memory. An empty list is filled first. */
hl_status finder_neighbours_prune(nearest_finder *self, const hl_monitor *owner,
                                  query_neighbours *neighbours, vec q, vec user, bool *pruned);
void finder_release(nearest_finder *self);

#endif
