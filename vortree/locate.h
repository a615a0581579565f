/* Between places, sites and the points of a VoR-tree. */
#ifndef VORTREE_LOCATE_H
#define VORTREE_LOCATE_H

#include "vortree/sites.h"

/* The same from a site that one descent of the tree finds nearby. The tree must not be empty. */
hl_status site_nearest(const tree_view *view, vec at, voronoi_site *nearest, site_ring *ring);

/* Finds a nearest site by the tree alone, ignoring all that is no nearer than *nearest is, unless
 * its ref is NO_SITE. Sets only the ref and the place. The tree must not be empty. */
hl_status site_nearest_by_tree(const tree_view *view, vec at, voronoi_site *nearest);

/* Visits the points at a site: from the record if there is one, and otherwise from the tree. visit
 * must not request pages; any status but HL_OK ends the visit and is returned. */
hl_status site_points(const tree_view *view, const voronoi_site *where,
                      hl_status (*visit)(void *context, const stored_point *point), void *context);

#endif
