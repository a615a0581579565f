#include "rstar/validate.h"

#include <string.h>

#include "rstar/covering_radius.h"

/* A stored unit vector may come from a C library that rounds differently. See README.md. */
#define LIBM_DIFFERENCE 1e-14

typedef struct validation {
    const tree_view *view;
    const tree_visitor *visitor;
    uint8_t *copies; /* a page for each level */
    uint64_t nodes, leaves;
} validation;

hl_status leaf_validate(const node_layout *layout, const node *leaf)
{
    for (size_t i = 0; i < leaf->boxes.count; i++) {
        const stored_point point = node_point(leaf, i);
        const double error2 =
            distance2(point.at, metric_position(layout->metric, point.x, point.y));
        if (!(error2 <= LIBM_DIFFERENCE * LIBM_DIFFERENCE))
            return PAGE_DAMAGED(leaf->page, "a unit vector in it is not that of its coordinates");
    }
    return HL_OK;
}

static hl_status validate_summary(const node_layout *layout, const node *self,
                                  const node_entry *claimed)
{
    const node_entry summary = node_summary(layout, self);
    for (unsigned axis = 0; axis < layout->axes; axis++)
        if (summary.lo[axis] != claimed->lo[axis] || summary.hi[axis] != claimed->hi[axis])
            return PAGE_DAMAGED(self->page,
                                "the box stored for it is not exactly that of its entries");
    if (summary.count != claimed->count)
        return PAGE_DAMAGED(self->page, "the count stored for it is not that of its points");
    if (!covering_radius_is_sound(self, entry_extent(layout, claimed), claimed->covering_radius))
        return PAGE_DAMAGED(self->page, "the covering radius stored for it is too small");
    return HL_OK;
}

static hl_status validate_node(validation *self, const node_entry *claimed, unsigned level)
{
    const rtree *tree = self->view->tree;
    const tree_visitor *visitor = self->visitor;
    const page_id number = (page_id)claimed->reference;
    const uint32_t page_size = self->view->pages->page_size;
    node copy;
    TRY(tree_read(self->view, number, level, &copy));
    node_keep(&tree->layout, &copy, self->copies + (size_t)level * page_size, page_size);
    TRY(visitor->page(visitor->context, number));

    const bool is_root = level + 1 == tree->root.height;
    if (copy.boxes.count < (is_root ? 1U + (level > 0) : layout_minimum(&tree->layout, level)))
        return PAGE_DAMAGED(number, "it has too few entries");
    TRY(validate_summary(&tree->layout, &copy, claimed));
    if (!is_root && node_summary(&tree->layout, &copy).link != claimed->link)
        return PAGE_DAMAGED(number, "the MaxMaxDist stored for it is not that of its entries");
    self->nodes++;
    if (level == 0) {
        self->leaves++;
        TRY(leaf_validate(&tree->layout, &copy));
        return visitor->leaf(visitor->context, &copy);
    }
    for (size_t i = 0; i < copy.boxes.count; i++) {
        const node_entry child = node_get_entry(&tree->layout, &copy, i);
        TRY(validate_node(self, &child, level - 1));
    }
    return HL_OK;
}

hl_status tree_validate(const tree_view *view, const tree_visitor *visitor)
{
    const tree_root *root = &view->tree->root;
    validation self = {view, visitor, mem_alloc(root->height, view->pages->page_size), 0, 0};
    if (!self.copies)
        return HL_NO_MEMORY;
    node_entry whole = {.count = root->points,
                        .reference = root->page,
                        .covering_radius = view->tree->covering_radius};
    memcpy(whole.lo, root->lo, sizeof whole.lo);
    memcpy(whole.hi, root->hi, sizeof whole.hi);
    const hl_status status =
        root->height > 0 ? validate_node(&self, &whole, root->height - 1) : HL_OK;
    mem_free(self.copies);
    TRY(status);
    if (self.nodes != root->nodes || self.leaves != root->leaves ||
        (root->height == 0 && root->points > 0))
        return FAIL(HL_DAMAGED, "the catalog's counts are not those of the tree");
    return HL_OK;
}
