#include "query/closer.h"

typedef struct disc {
    const search *owner;
    const tree_view *facilities;
    vec from;
    double inner2,
        outer2; /* rounded squared distances below the first are in, above the second out */
    uint64_t count;
} disc;

typedef struct waiting_child {
    double distance2;
    page_id page;
} waiting_child;

static bool is_inside(const disc *self, vec at, double at2)
{
    const search *owner = self->owner;
    return at2 <= self->inner2 ||
           (at2 <= self->outer2 &&
            metric_prunes(owner->metric, self->from, at, owner->factor, owner->q));
}

static void count_leaf(disc *self, const node *leaf)
{
    const kernel_set *kernels = kernels_chosen();
    const size_t count = leaf->boxes.count;
    double distances[count + LANE_SLACK];
    self->facilities->pages->counters->points_accessed += count;
    (void)kernels->distances(&leaf->boxes, self->from, distances);
    const size_t sure = kernels->count_up_to(distances, count, self->inner2);
    if (sure == kernels->count_up_to(distances, count, self->outer2)) {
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
        if (distances[i] > self->outer2)
            continue;
        const box bounds = node_box(&opened, i);
        if (!is_inside(self, box_nearest(bounds, self->from), distances[i]))
            continue;
        if (box_maxdist2(bounds, self->from) <= self->inner2) {
            self->count += opened.counts[i];
            continue;
        }
        size_t at = count++;
        for (; at > 0 && waiting[at - 1].distance2 > distances[i]; at--)
            waiting[at] = waiting[at - 1];
        waiting[at] = (waiting_child){distances[i], opened.children[i]};
    }
    for (size_t i = 0; i < count && self->count < self->owner->limit; i++)
        TRY(count_below(self, waiting[i].page, level - 1));
    return HL_OK;
}

hl_status verify_by_range(const search *self, vec user, bool *in_answer)
{
    const tree_root *root = &self->facilities.tree->root;
    const double q2 = distance2(user, self->q);
    disc range = {self,
                  &self->facilities,
                  user,
                  q2 / (self->factor * self->factor) * SURELY_BELOW,
                  metric_rival_maxdist2(self->metric, q2, self->factor) * SURELY_ABOVE,
                  0};
    if (root->height > 0 && q2 > 0)
        TRY(count_below(&range, root->page, root->height - 1));
    *in_answer = range.count < self->limit;
    return HL_OK;
}
