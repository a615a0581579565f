#include "rstar/frontier.h"

#include <string.h>

enum { KEPT_AXES = 3, MOST_PREFETCHED = 4 };

void frontier_release(frontier *self)
{
    for (size_t i = 0; i < self->allocated; i++)
        mem_free(self->blocks.items[i].keys);
    mem_free(self->blocks.items);
    mem_free(self->block_keys.items);
    *self = (frontier){0};
}

static hl_status make_room(frontier *self)
{
    const size_t stride = self->stride;
    if (self->blocks.count < self->allocated)
        return HL_OK;
    TRY(ARRAY_RESERVE(self->blocks, self->allocated + 1));
    TRY(ARRAY_RESERVE(self->block_keys, self->allocated + LANE_SLACK));
    double *memory = mem_zeroed((3 + 2 * KEPT_AXES) * stride, sizeof *memory);
    if (!memory)
        return HL_NO_MEMORY;
    self->blocks.items[self->allocated++] = (frontier_block){
        .keys = memory, .taken = memory + stride, .children = (void *)(memory + 2 * stride)};
    return HL_OK;
}

static void find_mindist(frontier *self)
{
    self->mindist2 =
        self->kernels->least(self->block_keys.items, self->blocks.count, &self->nearest_block);
}

static void rescan(frontier *self, size_t index)
{
    frontier_block *block = &self->blocks.items[index];
    self->block_keys.items[index] =
        self->kernels->least(block->keys, block->boxes.count, &block->nearest);
}

static hl_status add_block(frontier *self, const box_columns *boxes, const page_id *children,
                           unsigned level)
{
    TRY(make_room(self));
    const size_t index = self->blocks.count++;
    frontier_block *block = &self->blocks.items[index];
    block->level = level;
    block->boxes = *boxes;
    (void)self->kernels->distances(boxes, self->origin, block->keys);
    memcpy(block->children, children, boxes->count * sizeof *children);
    if (self->keeps_boxes) {
        const size_t corner = boxes->dims * boxes->stride;
        double *copy = block->keys + 3 * self->stride;
        block->boxes.lo = memcpy(copy, boxes->lo, corner * sizeof *copy);
        block->boxes.hi = memcpy(copy + corner, boxes->hi, corner * sizeof *copy);
        memset(block->taken, 0, boxes->count * sizeof *block->taken);
    }
    for (size_t i = index; index % 8 == 0 && i < index + 8; i++)
        self->block_keys.items[i] = INFINITY;
    rescan(self, index);
    find_mindist(self);
    return HL_OK;
}

hl_status frontier_start(frontier *self, const tree_view *view, vec origin, bool keeps_boxes)
{
    const rtree *tree = view->tree;
    if (self->stride < tree->layout.inner_capacity) {
        frontier_release(self);
        self->stride = tree->layout.inner_capacity;
        self->kernels = kernels_chosen();
    }
    self->view = view;
    self->origin = origin;
    self->keeps_boxes = keeps_boxes;
    self->blocks.count = 0;
    self->mindist2 = INFINITY;
    if (tree->root.height == 0)
        return HL_OK;
    if (tree->root.height > 1) {
        node root;
        TRY(tree_read(view, tree->root.page, tree->root.height - 1, &root));
        return add_block(self, &root.boxes, root.children, root.level - 1);
    }
    double lo[KEPT_AXES][8] = {{0}}, hi[KEPT_AXES][8] = {{0}};
    for (unsigned axis = 0; axis < KEPT_AXES; axis++) {
        lo[axis][0] = tree->root.lo[axis];
        hi[axis][0] = tree->root.hi[axis];
    }
    const box_columns only_leaf = {(const double *)lo, (const double *)hi, 8, 1, tree->layout.dims};
    return add_block(self, &only_leaf, &tree->root.page, 0);
}

hl_status frontier_open(frontier *self, frontier_entry entry, node *opened)
{
    frontier_block *block = &self->blocks.items[entry.block];
    TRY(tree_read(self->view, block->children[entry.slot], block->level, opened));
    if (opened->level == 0)
        return HL_OK;
    block->keys[entry.slot] = INFINITY;
    rescan(self, entry.block);
    return add_block(self, &opened->boxes, opened->children, opened->level - 1);
}

void frontier_prefetch(const frontier *self, frontier_entry entry, double distance2)
{
    const frontier_block *block = &self->blocks.items[entry.block];
    uint32_t near[self->stride + LANE_SLACK];
    const size_t count =
        self->kernels->select_up_to(block->keys, block->boxes.count, distance2, near);
    for (size_t i = 0; i < MIN(count, MOST_PREFETCHED); i++)
        if (near[i] != entry.slot)
            tree_prefetch_leaf(self->view, block->children[near[i]]);
}

void frontier_take(frontier *self, frontier_entry entry, double distance2)
{
    frontier_block *block = &self->blocks.items[entry.block];
    if (self->keeps_boxes &&
        box_maxdist2(columns_box(&block->boxes, entry.slot), self->origin) * SURELY_ABOVE <=
            distance2)
        distance2 = INFINITY;
    block->taken[entry.slot] = distance2;
    block->keys[entry.slot] = greater(distance2, block->keys[entry.slot]);
    rescan(self, entry.block);
    find_mindist(self);
}

bool frontier_find_rival(const frontier *self, const box *region, frontier_entry *entry)
{
    /* Whatever is closer to u than the origin lies within twice the distance of u. */
    const double max_key = 4 * box_maxdist2(*region, self->origin) * SURELY_ABOVE;
    double best = 0;
    for (size_t i = 0; self->mindist2 <= max_key && i < self->blocks.count; i++) {
        if (self->block_keys.items[i] > max_key)
            continue;
        const frontier_block *block = &self->blocks.items[i];
        size_t slot = 0;
        const double depth = self->kernels->deepest(&block->boxes, block->keys, max_key, region,
                                                    self->origin, &slot);
        if (depth < best) {
            best = depth;
            *entry = (frontier_entry){i, slot};
        }
    }
    return best < 0;
}

bool frontier_find_within(const frontier *self, vec location, double distance,
                          frontier_entry *entry)
{
    const double farthest = sqrt(distance2(location, self->origin)) + distance;
    const double max_key = farthest * farthest * SURELY_ABOVE;
    double distances[self->stride + LANE_SLACK], best = distance * distance * SURELY_ABOVE;
    uint32_t near[self->stride + LANE_SLACK];
    bool found = false;
    for (size_t i = 0; i < self->blocks.count; i++) {
        const frontier_block *block = &self->blocks.items[i];
        if (self->block_keys.items[i] > max_key ||
            self->kernels->distances(&block->boxes, location, distances) > best)
            continue;
        const size_t count = self->kernels->select_up_to(distances, block->boxes.count, best, near);
        for (size_t j = 0; j < count; j++) {
            if (block->keys[near[j]] > max_key || distances[near[j]] > best)
                continue;
            best = distances[near[j]];
            *entry = (frontier_entry){i, near[j]};
            found = true;
        }
    }
    return found;
}
