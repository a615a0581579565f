/* Finds the rivals that shape a zone, and its corners. */
#ifndef QUERY_ZONE_REFINE_H
#define QUERY_ZONE_REFINE_H

#include "query/join/kd_tree.h"
#include "query/search.h"
#include "query/zone/level.h"
#include "vortree/delaunay.h"

/* What is known of the facilities besides their pages. All zero is nothing. */
typedef struct zone_source {
    const kd_tree *memory;
    const delaunay *mesh; /* only for k = 1 on the plane, and a site that is one of its own */
    uint32_t location;    /* the site's, in the mesh */
} zone_source;

/* For the search's site and limit. On the plane the zone is exact within the clip box, and ends a
 * little beyond it. *zone is valid until the reader's next call of this. */
hl_status zone_refine(const search *owner, zone_source source, hl_box clip, const k_level **zone);

#endif
