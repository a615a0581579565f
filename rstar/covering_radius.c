#include "rstar/covering_radius.h"

/* Tuning: the cells along each side of the sampling grid. Inner nodes get a finer one, because they
 * are few and their entries cover most of their extent. */
enum { LEAF_GRID = 6, FINEST_GRID = 32 };

/* Needed for correctness: covers the rounding of a measurement by any kernel set. See README.md. */
#define SAFETY (1 + 0x1p-30)

/* About twelve samples for each entry: the finest grid for a full node of 4 KiB. */
static int grid_for(const node *self)
{
    if (self->level == 0)
        return LEAF_GRID;
    return (int)lesser(FINEST_GRID, 1 + 3.5 * sqrt((double)self->boxes.count));
}

static double via_entry(const node *inner, const double *distances, size_t i)
{
    return sqrt(distances[i]) +
           covering_radius_decode(node_extent(inner, i), inner->covering_radii[i]);
}

static double nearest_bound(const kernel_set *kernels, const node *self, vec location,
                            double enough)
{
    const box_columns extents = node_extents(self);
    double distances[extents.count + LANE_SLACK];
    uint32_t near[extents.count + LANE_SLACK];
    const double least2 = kernels->distances(&extents, location, distances);
    if (self->level == 0)
        return sqrt(least2);
    size_t nearest;
    (void)kernels->least(distances, extents.count, &nearest);
    double bound = via_entry(self, distances, nearest);
    const size_t count =
        bound > enough ? kernels->select_up_to(distances, extents.count, bound * bound, near) : 0;
    for (size_t i = 0; i < count; i++)
        bound = lesser(bound, via_entry(self, distances, near[i]));
    return bound;
}

/* Bounds the covering radius from the centres of a grid. Every location is within half a cell's
 * diagonal of a centre, plus the rounding of that centre.
 */
static double measured_length(const node *self, hl_box extent, int cells)
{
    const kernel_set *kernels = kernels_chosen();
    const double width = (extent.x1 - extent.x0) / cells, height = (extent.y1 - extent.y0) / cells;
    double widest = 0;
    for (int row = 0; row < cells; row++)
        for (int column = 0; column < cells; column++) {
            const vec centre = {extent.x0 + (column + 0.5) * width,
                                extent.y0 + (row + 0.5) * height, 0};
            widest = greater(widest, nearest_bound(kernels, self, centre, widest));
        }
    const double rounding =
        (fabs(extent.x0) + fabs(extent.x1) + fabs(extent.y0) + fabs(extent.y1)) * 0x1p-50;
    return widest + sqrt(width * width + height * height) / 2 + rounding;
}

uint8_t covering_radius_measure(const node *self, hl_box extent)
{
    const double steps = 255 * SAFETY * measured_length(self, extent, grid_for(self)) /
                         covering_radius_decode(extent, 0);
    return (uint8_t)(steps < 254 ? steps + 1 : 255);
}

bool covering_radius_is_sound(const node *self, hl_box extent, uint8_t code)
{
    const double length = covering_radius_decode(extent, code);
    if (code == 0 || code == 255 || measured_length(self, extent, grid_for(self)) <= length)
        return true;
    /* Any grid proves a bound, and a file may hold one that was measured on the finest. */
    return self->level > 0 && measured_length(self, extent, FINEST_GRID) <= length;
}

static hl_status refresh(const tree_view *view, page_id number, unsigned level, hl_box extent,
                         uint8_t *code)
{
    node self;
    TRY(tree_read(view, number, level, &self));
    for (size_t i = 0; level > 0 && i < self.boxes.count; i++) {
        if (self.covering_radii[i] != 0)
            continue;
        node_entry child = node_get_entry(&view->tree->layout, &self, i);
        page_header *page;
        TRY(refresh(view, self.children[i], level - 1, node_extent(&self, i),
                    &child.covering_radius));
        TRY(tree_read(view, number, level, &self));
        TRY(pager_edit(view->pages, number, PAGE_NODE, &page));
        node_set_entry(&view->tree->layout, page, i, &child);
    }
    *code = covering_radius_measure(&self, extent);
    return HL_OK;
}

hl_status covering_radii_refresh(pager *pages, rtree *tree)
{
    if (tree->root.height == 0 || tree->covering_radius != 0)
        return HL_OK;
    return refresh(&(tree_view){pages, tree, HL_ROLE_OTHER}, tree->root.page, tree->root.height - 1,
                   tree_extent(tree), &tree->covering_radius);
}
