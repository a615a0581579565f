#include "rstar/node.h"

#include <string.h>

node_layout layout_for(hl_metric metric, bool linked, uint32_t page_size)
{
    const unsigned axes = metric == HL_SPHERE ? 5 : 2;
    const uint32_t room = page_size - NODE_COLUMNS_START;
    const uint32_t point_bytes = 8 * axes + 8 + (linked ? 8 : 0);
    const uint32_t entry_bytes = 16 * axes + 8 + 4 + 1 + (linked ? 2 : 0);
    const page_form planar = linked ? FORM_LINKED_NODE : FORM_PLANE_NODE;
    return (node_layout){metric,
                         linked,
                         metric == HL_SPHERE ? 3 : 2,
                         axes,
                         room / point_bytes / 8 * 8,
                         room / entry_bytes / 8 * 8,
                         metric == HL_SPHERE ? FORM_SPHERE_NODE : planar};
}

subtree tree_whole(const rtree *self)
{
    const tree_root *root = &self->root;
    const box_columns corners = {root->lo, root->hi, 1, 1, self->layout.dims};
    return (subtree){columns_box(&corners, 0), root->points, root->page, root->height - 1};
}

hl_box tree_extent(const rtree *self)
{
    const unsigned x = self->layout.axes - 2, y = x + 1;
    return (hl_box){self->root.lo[x], self->root.lo[y], self->root.hi[x], self->root.hi[y]};
}

hl_box entry_extent(const node_layout *layout, const node_entry *entry)
{
    const unsigned x = layout->axes - 2, y = x + 1;
    return (hl_box){entry->lo[x], entry->lo[y], entry->hi[x], entry->hi[y]};
}

void node_keep(const node_layout *layout, node *self, void *copy, uint32_t page_size)
{
    node_view(layout, memcpy(copy, (const uint8_t *)self->boxes.lo - NODE_COLUMNS_START, page_size),
              self);
}

node_entry entry_of_point(const node_layout *layout, double x, double y, int64_t key)
{
    const vec at = metric_position(layout->metric, x, y);
    const double sphere_x = layout->axes > 2 ? x : 0, sphere_y = layout->axes > 2 ? y : 0;
    return (node_entry){.lo = {at.x, at.y, at.z, sphere_x, sphere_y},
                        .hi = {at.x, at.y, at.z, sphere_x, sphere_y},
                        .count = 1,
                        .reference = key};
}

node_entry node_get_entry(const node_layout *layout, const node *self, size_t i)
{
    node_entry entry = {.count = self->level == 0 ? 1 : self->counts[i],
                        .reference = self->level == 0 ? self->keys[i] : self->children[i],
                        .covering_radius = self->level == 0 ? 0 : self->covering_radii[i]};
    for (unsigned axis = 0; axis < layout->axes; axis++) {
        entry.lo[axis] = self->boxes.lo[axis * self->boxes.stride + i];
        entry.hi[axis] = self->boxes.hi[axis * self->boxes.stride + i];
    }
    if (layout->linked)
        entry.link = self->level == 0 ? self->links[i] : self->maxdists[i];
    return entry;
}

void node_set_entry(const node_layout *layout, page_header *page, size_t i, const node_entry *entry)
{
    ASSERT(i < layout_capacity(layout, page->level)); /* invariant 1 */
    node view;
    node_view(layout, page, &view);
    /* The view is of a page that the caller may write. */
    for (unsigned axis = 0; axis < layout->axes; axis++) {
        ((double *)view.boxes.lo)[axis * view.boxes.stride + i] = entry->lo[axis];
        ((double *)view.boxes.hi)[axis * view.boxes.stride + i] = entry->hi[axis];
    }
    if (view.level == 0) {
        ((int64_t *)view.keys)[i] = entry->reference;
    } else {
        ((uint64_t *)view.counts)[i] = entry->count;
        ((page_id *)view.children)[i] = (page_id)entry->reference;
        ((uint8_t *)view.covering_radii)[i] = entry->covering_radius;
    }
    if (layout->linked && view.level == 0)
        ((uint64_t *)view.links)[i] = entry->link;
    else if (layout->linked)
        ((uint16_t *)view.maxdists)[i] = (uint16_t)entry->link;
}

node_entry node_summary(const node_layout *layout, const node *self)
{
    const size_t count = self->boxes.count;
    node_entry summary = {.count = self->level == 0 ? count : 0, .reference = self->page};
    for (unsigned axis = 0; axis < layout->axes; axis++) {
        const double *lows = self->boxes.lo + axis * self->boxes.stride;
        const double *highs = self->boxes.hi + axis * self->boxes.stride;
        double lo = INFINITY, hi = -INFINITY;
        for (size_t i = 0; i < count; i++) {
            lo = lesser(lo, lows[i]);
            hi = greater(hi, highs[i]);
        }
        summary.lo[axis] = lo;
        summary.hi[axis] = hi;
    }
    for (size_t i = 0; self->level > 0 && i < count; i++)
        summary.count += self->counts[i];
    for (size_t i = 0; layout->linked && i < count; i++)
        summary.link = MAX(summary.link, node_maxdist(self, i));
    return summary;
}

void tree_set_root(rtree *self, const node_entry *summary, unsigned level)
{
    self->root.page = (page_id)summary->reference;
    self->root.height = level + 1;
    self->covering_radius = summary->covering_radius;
    self->root.points = summary->count;
    memcpy(self->root.lo, summary->lo, sizeof summary->lo);
    memcpy(self->root.hi, summary->hi, sizeof summary->hi);
}
