#include "vortree/locate.h"

#include <string.h>

#include "rstar/walk.h"

/* Steps from a site to ever closer neighbours. In a Delaunay graph that ends at a nearest site.
 * *current is where to start and then the result, and ring is then its ring. */
static hl_status site_approach(pager *pages, vec at, voronoi_site *current, site_ring *ring)
{
    for (site_ref from = NO_SITE; from != current->ref;) {
        from = current->ref;
        TRY(site_read(pages, from, current, ring));
        for (size_t i = 0; i < ring->count && !vec_equal(current->at, at); i++) {
            voronoi_site neighbour;
            if (ring->items[i] == NO_SITE)
                continue;
            TRY(site_read(pages, ring->items[i], &neighbour, NULL));
            if (compare_distances(at, neighbour.at, current->at) < 0)
                *current = neighbour;
        }
    }
    return HL_OK;
}

hl_status site_nearest(const tree_view *view, vec at, voronoi_site *nearest, site_ring *ring)
{
    const kernel_set *kernels = kernels_chosen();
    double distances[view->tree->layout.leaf_capacity + LANE_SLACK];
    page_id page = view->tree->root.page;
    for (unsigned level = view->tree->root.height - 1;; level--) {
        node opened;
        size_t best;
        TRY(tree_read(view, page, level, &opened));
        (void)kernels->distances(&opened.boxes, at, distances);
        (void)kernels->least(distances, opened.boxes.count, &best);
        if (level > 0) {
            page = opened.children[best];
            continue;
        }
        nearest->ref = leaf_site(&opened, best);
        if (nearest->ref == NO_SITE)
            return PAGE_DAMAGED(page, "a point in it has no Voronoi record");
        return site_approach(view->pages, at, nearest, ring);
    }
}

static hl_status search_nearer(const tree_view *view, page_id page, unsigned level, vec at,
                               voronoi_site *nearest)
{
    const kernel_set *kernels = kernels_chosen();
    node opened;
    TRY(tree_read(view, page, level, &opened));
    const size_t count = opened.boxes.count;
    double distances[count + LANE_SLACK];
    page_id children[count];
    (void)kernels->distances(&opened.boxes, at, distances);
    if (level > 0)
        memcpy(children, opened.children, sizeof children);
    for (;;) {
        size_t i;
        const double least2 = kernels->least(distances, count, &i);
        if (!(least2 <
              (nearest->ref == NO_SITE ? INFINITY : distance2(at, nearest->at) * SURELY_ABOVE)))
            return HL_OK;
        distances[i] = INFINITY;
        if (level > 0)
            TRY(search_nearer(view, children[i], level - 1, at, nearest));
        else if (nearest->ref == NO_SITE ||
                 compare_distances(at, node_position(&opened, i), nearest->at) < 0)
            *nearest = (voronoi_site){leaf_site(&opened, i), .at = node_position(&opened, i)};
    }
}

hl_status site_nearest_by_tree(const tree_view *view, vec at, voronoi_site *nearest)
{
    return search_nearer(view, view->tree->root.page, view->tree->root.height - 1, at, nearest);
}

typedef struct point_search {
    vec at;
    hl_status (*visit)(void *context, const stored_point *point);
    void *context;
} point_search;

static bool holds_location(void *context, const node *inner, size_t i)
{
    return box_contains(node_box(inner, i), ((const point_search *)context)->at);
}

static hl_status visit_matches(void *context, const node *leaf)
{
    const point_search *self = context;
    for (size_t i = 0; i < leaf->boxes.count; i++) {
        const stored_point point = node_point(leaf, i);
        if (vec_equal(point.at, self->at))
            TRY(self->visit(self->context, &point));
    }
    return HL_OK;
}

hl_status site_points(const tree_view *view, const voronoi_site *where,
                      hl_status (*visit)(void *context, const stored_point *point), void *context)
{
    if (where->weight == 1)
        return visit(context, &(stored_point){where->at, where->at.x, where->at.y, where->key});
    point_search search = {where->at, visit, context};
    return tree_walk(view, &(tree_visitor){holds_location, visit_matches, .context = &search});
}
