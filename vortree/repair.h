/* Adds a site to the stored diagram or takes one out, rewriting only its neighbours' rings. */
#ifndef VORTREE_REPAIR_H
#define VORTREE_REPAIR_H

#include "vortree/delaunay.h"
#include "vortree/hubs.h"

/* Set the first two members and zero the rest. */
typedef struct diagram_repair {
    pager *pages;
    diagram *target;
    site_ring around; /* afterwards: the ring of the site that came or went */
    hub_set hubs;     /* the caller must write them */
    uint64_t links_searched;
    site_ring ring, spliced;
    site_list neighbours, hole;
    ARRAY(site_location) locations;
    index_list local_ring;
} diagram_repair;

/* nearest is a site nearest to the new one's location, or NULL in an empty diagram. Sets
 * added->ref.
 */
hl_status repair_add_site(diagram_repair *self, const voronoi_site *nearest, voronoi_site *added);
hl_status repair_remove_site(diagram_repair *self, site_ref removed);
void repair_release(diagram_repair *self);

#endif
