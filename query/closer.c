#include "query/closer.h"

#include "geometry/predicates.h"

typedef struct disc {
    const tree_view *facilities;
    vec from, q;
    double radius2;
    uint64_t limit, count;
} disc;

typedef struct waiting_child {
    double distance2;
    page_id page;
} waiting_child;

static bool is_inside(const disc *self, vec at, double at2)
{
    const int order = sure_order(at2, self->radius2);
    return (order != 0 ? order : compare_distances_exactly(self->from, at, self->q)) < 0;
}

static void count_leaf(disc *self, const node *leaf)
{
    const kernel_set *kernels = kernels_chosen();
    const size_t count = leaf->boxes.count;
    double distances[count + LANE_SLACK];
    self->facilities->pages->counters->points_accessed += count;
    (void)kernels->distances(&leaf->boxes, self->from, distances);
    const size_t sure = kernels->count_up_to(distances, count, self->radius2 * SURELY_BELOW);
    if (sure == kernels->count_up_to(distances, count, self->radius2 * SURELY_ABOVE)) {
        self->count += sure;
        return;
    }
    for (size_t i = 0; i < count; i++)
        self->count += is_inside(self, node_position(leaf, i), distances[i]);
}

static hl_status count_below(disc *self, page_id page, unsigned level)
{
    node opened;
    TRY(tree_read(self->facilities, page, level, &opened));
    if (level == 0) {
        count_leaf(self, &opened);
        return HL_OK;
    }
    waiting_child waiting[opened.boxes.count];
    double distances[opened.boxes.count + LANE_SLACK];
    size_t count = 0;
    (void)kernels_chosen()->distances(&opened.boxes, self->from, distances);
    for (size_t i = 0; i < opened.boxes.count; i++) {
        if (distances[i] > self->radius2 * SURELY_ABOVE)
            continue;
        const box bounds = node_box(&opened, i);
        if (!is_inside(self, box_nearest(bounds, self->from), distances[i]))
            continue;
        if (sure_order(box_farthest2(bounds, self->from), self->radius2) < 0) {
            self->count += opened.counts[i];
            continue;
        }
        size_t at = count++;
        for (; at > 0 && waiting[at - 1].distance2 > distances[i]; at--)
            waiting[at] = waiting[at - 1];
        waiting[at] = (waiting_child){distances[i], opened.children[i]};
    }
    for (size_t i = 0; i < count && self->count < self->limit; i++)
        TRY(count_below(self, waiting[i].page, level - 1));
    return HL_OK;
}

hl_status count_closer(const tree_view *facilities, vec from, vec q, uint64_t limit,
                       uint64_t *count)
{
    const tree_root *root = &facilities->tree->root;
    disc self = {facilities, from, q, distance2(from, q), limit, 0};
    if (root->height > 0 && self.radius2 > 0)
        TRY(count_below(&self, root->page, root->height - 1));
    *count = MIN(self.count, limit);
    return HL_OK;
}
