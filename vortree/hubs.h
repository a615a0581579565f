/* Keeps the rings of hubs, the sites with many neighbours, in memory while a transaction edits
 * them.
 *
 * A stored ring can only be rewritten whole, and a site beside a dense road gains a neighbour with
 * every point of the road. Until hubs_write, a hub's stored ring and degree are out of date. */
#ifndef VORTREE_HUBS_H
#define VORTREE_HUBS_H

#include "base/index_map.h"
#include "vortree/sites.h"

typedef struct hub {
    site_ref ref;
    site_ring ring;
} hub;

/* All zero is empty. */
typedef struct hub_set {
    ARRAY(hub) all;
    index_map positions;
    size_t links; /* at least the sum of the rings' lengths */
} hub_set;

static inline bool is_hub(const hub_set *self, site_ref ref)
{
    return index_map_get(&self->positions, (int64_t)ref) != NO_INDEX;
}

/* Reads a site, and points *ring at its ring: a hub's own, or else scratch. The ring may be edited
 * in place, and is valid until the set next changes. */
hl_status hubs_read(hub_set *self, pager *pages, site_ref ref, voronoi_site *out,
                    site_ring *scratch, site_ring **ring);

/* Takes a ring from hubs_read that has gained at most so many links. A short one is written. */
hl_status hubs_store(hub_set *self, pager *pages, diagram *owner, const voronoi_site *centre,
                     const site_ring *ring, size_t gained);

/* Forgets a site, if it is a hub. */
void hubs_remove(hub_set *self, site_ref ref);

/* Writes all the rings. The hubs stay in the set. */
hl_status hubs_write(const hub_set *self, pager *pages, diagram *owner);
void hubs_release(hub_set *self);

#endif
