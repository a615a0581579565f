#include "query/voronoi/significant.h"

#include "rstar/walk.h"

void significant_release(significant_search *self)
{
    mem_free(self->unsure.items);
    mem_free(self->ring.items);
    mem_free(self->neighbours.items);
}

/* Lemmas 8 and 9: f's pruning circle contains the disc of radius d(q, f) / (x + 1) around f. */
static bool may_be_significant(const significant_search *self, double nearest2, double maxdist)
{
    const double free_from = maxdist * (self->factor + 1);
    return nearest2 <= free_from * free_from * SURELY_ABOVE;
}

static bool enter(void *context, const node *inner, size_t i)
{
    const significant_search *self = context;
    return may_be_significant(self, box_mindist2(node_box(inner, i), self->q),
                              maxdist_decode(node_maxdist(inner, i)));
}

static hl_status try_site(significant_search *self, site_ref ref)
{
    pager *pages = self->view->pages;
    voronoi_site centre;
    TRY(site_read(pages, ref, &centre, &self->ring));
    TRY(sites_read(pages, &self->ring, &self->neighbours));
    const cell_bounds cell =
        cell_measure(centre.at, self->neighbours.items, self->neighbours.count, self->window);
    if (cell.extent.x0 > cell.extent.x1 ||
        !may_be_significant(self, distance2(centre.at, self->q), cell.maxdist) ||
        circle_holds_box(&(pruning_circle){centre.at, self->q, self->factor},
                         box_of_extent(cell.extent)))
        return HL_OK;
    return self->visit(self->context, &centre, &self->neighbours, &cell);
}

static hl_status try_leaf(void *context, const node *leaf)
{
    significant_search *self = context;
    self->unsure.count = 0;
    for (size_t i = 0; i < leaf->boxes.count; i++) {
        const uint16_t maxdist = node_maxdist(leaf, i);
        if (may_be_significant(self, distance2(node_position(leaf, i), self->q),
                               maxdist_decode(maxdist)) &&
            maxdist != 0)
            TRY(ARRAY_PUSH(self->unsure, leaf_site(leaf, i)));
    }
    for (size_t i = 0; i < self->unsure.count; i++)
        TRY(try_site(self, self->unsure.items[i]));
    return HL_OK;
}

hl_status find_significant(significant_search *self, const tree_view *view, vec q, double factor,
                           hl_box window, cell_visitor visit, void *context)
{
    *self = (significant_search){view,         q,          factor,          window, visit, context,
                                 self->unsure, self->ring, self->neighbours};
    return tree_walk(view, &(tree_visitor){enter, try_leaf, .context = self});
}
