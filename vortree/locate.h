/* Finds the site nearest to a location, and the points at a site. */
#ifndef VORTREE_LOCATE_H
#define VORTREE_LOCATE_H

#include "vortree/sites.h"

/* Finds a nearest site, exactly, and its ring: descends the tree once, and then steps to ever
 * closer neighbours. The tree must not be empty. */
hl_status site_nearest(const tree_view *view, vec at, voronoi_site *nearest, site_ring *ring);

/* Finds a nearest site by the tree alone, and keeps *nearest unless it finds a nearer one. Start
 * with a ref of NO_SITE if there is none yet. Sets only the ref and the location. The tree must not
 * be empty. */
hl_status site_nearest_by_tree(const tree_view *view, vec at, voronoi_site *nearest);

/* Visits the points at a site: from the record if there is one, and otherwise from the tree. visit
 * must not request pages; any status but HL_OK ends the visit and is returned. */
hl_status site_points(const tree_view *view, const voronoi_site *where,
                      hl_status (*visit)(void *context, const stored_point *point), void *context);

#endif
