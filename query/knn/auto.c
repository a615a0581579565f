/* kNN a leaf at a time, nearest leaf first, with a bound that closes in as points are found.
 *
 * A leaf whose points all have one position is likely to be one of many. The search then starts
 * again, depth first, and takes such subtrees by their stored counts. */
#include "geometry/select.h"
#include "query/knn/knn.h"
#include "query/knn/ties.h"
#include "rstar/frontier.h"

/* Tuning: up to this many points beyond those wanted are simply sorted with them. */
enum { FEW_TIES = 4 };

typedef struct nearest {
    frontier leaves;
    ARRAY(double) distances; /* of the leaf at hand */
    ARRAY(uint32_t) chosen;
    ARRAY(stored_point) points;
    ARRAY(double) ranked; /* squared distances; the k-th least of them sets the bound */
    size_t wanted;
    double bound; /* no point of the answer has a greater rounded squared distance */
    tie_break ties;
} nearest;

static void release_nearest(void *scratch)
{
    nearest *self = scratch;
    frontier_release(&self->leaves);
    mem_free(self->distances.items);
    mem_free(self->chosen.items);
    mem_free(self->points.items);
    mem_free(self->ranked.items);
    tie_break_release(&self->ties);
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

static bool is_one_position(const node *leaf)
{
    size_t i = leaf->boxes.count - 1;
    while (i > 0 && vec_equal(node_position(leaf, i), node_position(leaf, 0)))
        i--;
    return i == 0 && leaf->boxes.count > 1;
}

static hl_status take_pile(nearest *self, const subtree *pile, double pile2)
{
    const size_t copies = MIN(pile->count, self->wanted);
    TRY(ARRAY_PUSH(self->ties.contenders,
                   (contender){{.at = pile->bounds.lo}, pile->count, pile->page, pile->level}));
    /* A pile at the distance of the bound cannot lower it. */
    if (pile2 * SURELY_ABOVE >= self->bound)
        return HL_OK;
    TRY(ARRAY_RESERVE(self->ranked, self->ranked.count + copies));
    for (size_t i = 0; i < copies; i++)
        self->ranked.items[self->ranked.count++] = pile2;
    if (isinf(self->bound) || self->ranked.count > self->wanted * 9 / 8)
        tighten(self);
    return HL_OK;
}

static hl_status search_with_piles(nearest *self, search *owner, page_id page, unsigned level)
{
    const kernel_set *kernels = self->leaves.kernels;
    node opened;
    TRY(tree_read(&owner->facilities, page, level, &opened));
    if (level == 0)
        return take_leaf(self, owner, &opened);
    const size_t count = opened.boxes.count;
    double distances[count + LANE_SLACK];
    page_id children[count];
    (void)kernels->distances(&opened.boxes, owner->q, distances);
    for (size_t i = 0; i < count; i++) {
        children[i] = opened.children[i];
        if (distances[i] > self->bound)
            continue;
        const subtree child = node_subtree(&opened, i);
        if (!vec_equal(child.bounds.lo, child.bounds.hi))
            continue;
        TRY(take_pile(self, &child, distances[i]));
        distances[i] = INFINITY;
    }
    for (;;) {
        size_t i;
        const double least2 = kernels->least(distances, count, &i);
        if (!(least2 < INFINITY && least2 <= self->bound))
            return HL_OK;
        distances[i] = INFINITY;
        TRY(search_with_piles(self, owner, children[i], level - 1));
    }
}

static hl_status search_leaves(nearest *self, search *owner)
{
    const tree_root *root = &owner->facilities.tree->root;
    frontier *leaves = &self->leaves;
    TRY(frontier_start(leaves, &owner->facilities, owner->q, false));
    while (leaves->mindist2 < INFINITY && leaves->mindist2 <= self->bound) {
        const frontier_entry entry = frontier_nearest(leaves);
        node opened;
        TRY(frontier_open(leaves, entry, &opened));
        if (opened.level > 0)
            continue;
        if (is_one_position(&opened) && root->height > 1) {
            self->points.count = self->ranked.count = 0;
            return search_with_piles(self, owner, root->page, root->height - 1);
        }
        TRY(take_leaf(self, owner, &opened));
        frontier_take(leaves, entry, INFINITY);
    }
    return HL_OK;
}

static inline bool is_in_reach(const nearest *self, const search *owner, vec at)
{
    return distance2(at, owner->q) <= self->bound && knn_within_radius(owner, at);
}

/* Starts the answer again, from the piles and the points together. */
static hl_status break_ties(nearest *self, search *owner)
{
    tie_break *ties = &self->ties;
    size_t kept = 0;
    TRY(ARRAY_RESERVE(ties->contenders, ties->contenders.count + self->points.count));
    for (size_t i = 0; i < ties->contenders.count; i++)
        if (is_in_reach(self, owner, ties->contenders.items[i].point.at))
            ties->contenders.items[kept++] = ties->contenders.items[i];
    for (size_t i = 0; i < self->points.count; i++)
        if (is_in_reach(self, owner, self->points.items[i].at))
            ties->contenders.items[kept++] = (contender){self->points.items[i], 1, NO_PAGE, 0};
    ties->contenders.count = kept;
    owner->count = 0;
    TRY(answer_start(owner));
    return tie_break_answer(ties, owner, self->wanted);
}

hl_status knn_auto(search *owner)
{
    nearest *self = reader_scratch(owner->reader, &nearest_kind);
    if (!self)
        return HL_NO_MEMORY;
    const rtree *tree = owner->facilities.tree;
    TRY(ARRAY_RESERVE(self->distances, tree->layout.leaf_capacity + LANE_SLACK));
    TRY(ARRAY_RESERVE(self->chosen, tree->layout.leaf_capacity + LANE_SLACK));
    self->points.count = self->ranked.count = self->ties.contenders.count = 0;
    self->wanted = MIN(owner->query->k, tree->root.points) + owner->skips_site;
    self->bound = owner->radius * owner->radius * SURELY_ABOVE;

    TRY(search_leaves(self, owner));
    if (self->ranked.count > self->wanted)
        tighten(self);
    if (self->ties.contenders.count > 0)
        return break_ties(self, owner);
    for (size_t i = 0; i < self->points.count; i++) {
        if (!is_in_reach(self, owner, self->points.items[i].at))
            continue;
        if (owner->count > self->wanted + FEW_TIES)
            return break_ties(self, owner);
        TRY(answer_add(owner, &self->points.items[i]));
    }
    search_counters(owner)->candidates += owner->count;
    return answer_keep_nearest(owner, owner->query->k);
}
