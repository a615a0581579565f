/* Best-first expansion over Voronoi neighbours. The sites in any disc are connected, so starting
 * from the nearest it meets them in order of (rounded) distance: Lemma 1 of the conic paper. */
#ifndef QUERY_VORONOI_EXPANSION_H
#define QUERY_VORONOI_EXPANSION_H

#include "query/search.h"
#include "query/voronoi/marks.h"

typedef struct queued_site {
    double distance2;
    voronoi_site site;
} queued_site;

/* All zero is ready for outward_reset. A site counts as accessed once in a query. */
typedef struct outward_walk {
    pager *pages;
    site_marks marks;
    vec origin;
    ARRAY(queued_site) heap;
    site_ring ring;
} outward_walk;

/* Prepares for a new query. */
void outward_reset(outward_walk *self, pager *pages);
void outward_release(outward_walk *self);

/* Starts a walk with an empty queue. */
void outward_start(outward_walk *self, vec origin);

/* Queues a site unless this walk has done so before, and says which. */
hl_status outward_queue(outward_walk *self, site_ref ref, bool *is_new);

/* The same for the sites of self->ring. */
hl_status outward_queue_ring(outward_walk *self);

bool outward_pop(outward_walk *self, queued_site *nearest);

/* VR-kNN: calls visit for the sites around a location in order, until wanted points have been met
 * and the rest are surely farther, or surely beyond the squared distance bound2. near is the
 * nearest site or one close to it. *kth2 is the squared distance of the last wanted point, or
 * infinite. */
hl_status outward_nearest(outward_walk *self, vec origin, site_ref near, uint64_t wanted,
                          double bound2, hl_status (*visit)(void *context, const queued_site *met),
                          void *context, double *kth2);

/* Finds the query site's own record in this diagram, or the nearest site if it has none. */
hl_status outward_find_site(outward_walk *self, const search *owner, const tree_view *view,
                            voronoi_site *found);

/* Adds the points at a site to the answer. */
hl_status answer_add_site(search *owner, const tree_view *view, const voronoi_site *where);

#endif
