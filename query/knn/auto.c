/* kNN a leaf at a time, nearest leaf first, with a bound that closes in as points are found. */
#include "geometry/select.h"
#include "query/knn/knn.h"
#include "rstar/frontier.h"

typedef struct nearest {
    frontier leaves;
    ARRAY(double) distances; /* of the leaf at hand */
    ARRAY(uint32_t) chosen;
    ARRAY(stored_point) points;
    ARRAY(double) ranked; /* squared distances; the k-th least of them sets the bound */
    size_t wanted;
    double bound; /* no point of the answer has a greater rounded squared distance */
} nearest;

static void release_nearest(void *scratch)
{
    nearest *self = scratch;
    frontier_release(&self->leaves);
    mem_free(self->distances.items);
    mem_free(self->chosen.items);
    mem_free(self->points.items);
    mem_free(self->ranked.items);
}

static const scratch_kind nearest_kind = {sizeof(nearest), release_nearest};

static void tighten(nearest *self)
{
    if (self->ranked.count < self->wanted)
        return;
    const double kth = select_value(self->ranked.items, self->ranked.count, self->wanted - 1);
    self->ranked.count = self->wanted;
    self->bound = lesser(self->bound, kth * SURELY_ABOVE);
}

static hl_status take_leaf(nearest *self, search *owner, const node *leaf)
{
    const kernel_set *kernels = self->leaves.kernels;
    const size_t count = leaf->boxes.count;
    double *distances = self->distances.items;
    search_counters(owner)->points_accessed += count;
    if (kernels->distances(&leaf->boxes, owner->q, distances) > self->bound)
        return HL_OK;
    if (self->ranked.count == 0 && 2 * self->wanted <= count) {
        /* Tuning: a first guess at the k-th distance, from three samples. A poor one costs only
         * time. */
        const double sample = distances[0] + distances[count / 2] + distances[count - 1];
        const double guess = sample * 0.45 * (double)self->wanted / (double)count;
        self->bound = lesser(self->bound, SURELY_ABOVE * select_bound(kernels, distances, count,
                                                                      self->wanted, guess));
    }
    const size_t found = kernels->select_up_to(distances, count, self->bound, self->chosen.items);
    TRY(ARRAY_RESERVE(self->points, self->points.count + found));
    TRY(ARRAY_RESERVE(self->ranked, self->ranked.count + found));
    for (size_t i = 0; i < found; i++) {
        self->points.items[self->points.count++] = node_point(leaf, self->chosen.items[i]);
        self->ranked.items[self->ranked.count++] = distances[self->chosen.items[i]];
    }
    /* For a large k one leaf changes the bound too little to pay for a selection. */
    if (isinf(self->bound) || self->wanted <= count || self->ranked.count > self->wanted * 9 / 8)
        tighten(self);
    return HL_OK;
}

hl_status knn_auto(search *owner)
{
    nearest *self = reader_scratch(owner->reader, &nearest_kind);
    if (!self)
        return HL_NO_MEMORY;
    const rtree *tree = owner->facilities.tree;
    TRY(ARRAY_RESERVE(self->distances, tree->layout.leaf_capacity + LANE_SLACK));
    TRY(ARRAY_RESERVE(self->chosen, tree->layout.leaf_capacity + LANE_SLACK));
    self->points.count = self->ranked.count = 0;
    self->wanted = MIN(owner->query->k, tree->root.points) + owner->skips_site;
    self->bound = owner->radius * owner->radius * SURELY_ABOVE;

    frontier *leaves = &self->leaves;
    TRY(frontier_start(leaves, &owner->facilities, owner->q, false));
    while (leaves->mindist2 < INFINITY && leaves->mindist2 <= self->bound) {
        const frontier_entry entry = frontier_nearest(leaves);
        node opened;
        TRY(frontier_open(leaves, entry, &opened));
        if (opened.level > 0)
            continue;
        TRY(take_leaf(self, owner, &opened));
        frontier_take(leaves, entry, INFINITY);
    }
    if (self->ranked.count > self->wanted)
        tighten(self);
    for (size_t i = 0; i < self->points.count; i++) {
        const stored_point *point = &self->points.items[i];
        if (distance2(point->at, owner->q) <= self->bound && knn_within_radius(owner, point->at))
            TRY(answer_add(owner, point));
    }
    search_counters(owner)->candidates += owner->count;
    return answer_keep_nearest(owner, owner->query->k);
}
