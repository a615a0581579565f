/* A query's significant facilities for RANN: those whose pruning circle does not cover their cell.
 */
#ifndef QUERY_VORONOI_SIGNIFICANT_H
#define QUERY_VORONOI_SIGNIFICANT_H

#include "geometry/pruning_circle.h"
#include "vortree/cell.h"

/* It may request pages. */
typedef hl_status (*cell_visitor)(void *context, const voronoi_site *centre, const site_list *ring,
                                  const cell_bounds *bounds);

/* All zero is ready. Its memory is kept from one search to the next. */
typedef struct significant_search {
    const tree_view *view;
    vec q;
    double factor;
    hl_box window;
    cell_visitor visit;
    void *context;
    site_ring unsure, ring;
    site_list neighbours;
} significant_search;

/* Visits every site whose cell has a location in the window outside its pruning circle, and
 * perhaps a few more. The window must lie within the diagram's frame. */
hl_status find_significant(significant_search *self, const tree_view *view, vec q, double factor,
                           hl_box window, cell_visitor visit, void *context);
void significant_release(significant_search *self);

#endif
