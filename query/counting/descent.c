#include <string.h>

#include "query/counting/leaf.h"
#include "query/counting/tuning.h"

static void release_counting(void *scratch)
{
    counting *self = scratch;
    facility_cursor_release(&self->rivals);
    leaf_users_release(&self->leaf);
    nn_bound_release(&self->nearest);
    mem_free(self->stack.columns.normal[0]);
    mem_free(self->waiting.items);
}

static const scratch_kind counting_kind = {sizeof(counting), release_counting};

/* Counts the rivals read since the last call. The list must be the top of the stack. */
static hl_status rival_count_update(counting *self, rival_count *current)
{
    const size_t first = current->seen;
    current->seen = self->rivals.all.count;
    if (first == current->seen)
        return HL_OK;
    return rival_count_add(self, &self->rivals.all, first, current->seen - first, current);
}

/* Drops each chosen child whose bounding ball enough rivals win. Returns how many remain. */
static size_t prune_children(counting *self, const node *inner, const rival_count *current,
                             uint32_t *chosen, size_t count)
{
    const facility_cursor *source = &self->rivals;
    const probes *balls = &self->leaf.probes;
    const rivals list = rivals_from(&self->stack.columns, current->first);
    source->kernels->make_ball_probes(&inner->boxes, self->owner->q, source->params.scale, balls);
    memset(balls->sure, 0, inner->boxes.count * sizeof *balls->sure);
    source->kernels->count_rivals(balls, inner->boxes.count, &list, current->count,
                                  source->params.dims, self->owner->limit - current->sure);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        chosen[kept] = chosen[i];
        kept += current->sure + balls->sure[chosen[i]] < self->owner->limit;
    }
    return kept;
}

static hl_status queue_children(counting *self, const user_box *parent, const rival_count *current)
{
    const facility_cursor *source = &self->rivals;
    node inner;
    TRY(tree_read(&self->owner->users, parent->users.page, parent->users.level, &inner));
    double *distances = self->leaf.picks.distance2;
    uint32_t *chosen = self->leaf.picks.index;
    (void)source->kernels->distances(&inner.boxes, self->owner->q, distances);
    size_t count =
        source->kernels->select_up_to(distances, inner.boxes.count, parent->bound2, chosen);
    if (self->owner->factor == 1 && count > FEW_CHILDREN &&
        (isinf(parent->bound2) || current->count < BALL_TEST_LIST))
        count = prune_children(self, &inner, current, chosen, count);
    TRY(ARRAY_RESERVE(self->waiting, self->waiting.count + count));
    for (size_t i = 0; i < count; i++)
        self->waiting.items[self->waiting.count++] = (user_box){
            node_subtree(&inner, chosen[i]), node_extent(&inner, chosen[i]), parent->bound2};
    for (size_t i = 0; inner.level == 1 && count <= FEW_CHILDREN && i < count; i++)
        tree_prefetch_leaf(&self->owner->users, inner.children[chosen[i]]);
    return HL_OK;
}

static hl_status visit(counting *self, user_box *next, const rival_count *outer);

static hl_status rival_count_for_box(counting *self, const rival_count *outer, box bounds,
                                     rival_count *inner)
{
    const vec q = self->owner->q;
    const bisector_params *params = &self->rivals.params;
    const probe_box extent =
        probe_box_between(params, vec_times(vec_minus(bounds.lo, q), params->scale),
                          vec_times(vec_minus(bounds.hi, q), params->scale));
    return rival_count_narrow(self, outer, &extent, inner);
}

static box bounds_of_waiting(const counting *self, size_t first, size_t end)
{
    box all = self->waiting.items[first].users.bounds;
    for (size_t i = first + 1; i < end; i++) {
        const box *one = &self->waiting.items[i].users.bounds;
        all = box_including(box_including(all, one->lo), one->hi);
    }
    return all;
}

/* Moves the boxes in the lower half of the longest side to the front. Returns their end. */
static size_t halve_waiting(counting *self, size_t first, size_t end)
{
    const box all = bounds_of_waiting(self, first, end);
    const vec axis = box_longest_axis(all);
    const double middle = vec_dot(vec_plus(all.lo, all.hi), axis);
    user_box *boxes = self->waiting.items;
    for (size_t i = first; i < end; i++) {
        const user_box one = boxes[i];
        if (vec_dot(vec_plus(one.users.bounds.lo, one.users.bounds.hi), axis) < middle) {
            boxes[i] = boxes[first];
            boxes[first++] = one;
        }
    }
    return first;
}

/* A long list is first filtered for each half of the boxes, so that each box tests fewer rivals. */
static hl_status visit_waiting(counting *self, size_t first, size_t end, rival_count *current)
{
    const bool halving = end - first > FEW_CHILDREN && current->count > SPLIT_CHILDREN_LIST;
    const size_t limits[] = {first, halving ? halve_waiting(self, first, end) : first, end};
    if (limits[1] == first || limits[1] == end) {
        for (size_t i = first; i < end; i++) {
            user_box child = self->waiting.items[i];
            TRY(rival_count_update(self, current));
            TRY(visit(self, &child, current));
        }
        return HL_OK;
    }
    for (int half = 0; half < 2; half++) {
        rival_count narrowed;
        TRY(rival_count_update(self, current));
        TRY(rival_count_for_box(
            self, current, bounds_of_waiting(self, limits[half], limits[half + 1]), &narrowed));
        if (narrowed.sure < self->owner->limit)
            TRY(visit_waiting(self, limits[half], limits[half + 1], &narrowed));
        rival_count_drop(self, &narrowed);
    }
    return HL_OK;
}

static hl_status visit_children(counting *self, const user_box *parent, rival_count *current)
{
    const size_t first = self->waiting.count;
    TRY(queue_children(self, parent, current));
    TRY(visit_waiting(self, first, self->waiting.count, current));
    self->waiting.count = first;
    return HL_OK;
}

static hl_status accept_all(search *owner, const subtree *users)
{
    search_counters(owner)->candidates += users->count;
    return answer_add_subtree(owner, &owner->users, users);
}

static hl_status decide(counting *self, const user_box *next, rival_count *current)
{
    const subtree *users = &next->users;
    search *owner = self->owner;
    TRY(rival_count_update(self, current));
    while (current->sure + current->count < owner->limit) {
        bool found;
        TRY(facility_cursor_more(&self->rivals, &users->bounds, &found));
        if (!found)
            return accept_all(owner, users);
        TRY(rival_count_update(self, current));
    }
    if (current->sure >= owner->limit)
        return HL_OK;
    return users->level == 0 ? count_leaf(self, next, current)
                             : visit_children(self, next, current);
}

static hl_status visit(counting *self, user_box *next, const rival_count *outer)
{
    const vec q = self->owner->q;
    const box *bounds = &next->users.bounds;
    /* Nothing is closer to a user at q, which floats cannot tell. */
    if (vec_equal(bounds->lo, q) && vec_equal(bounds->hi, q))
        return accept_all(self->owner, &next->users);
    if (self->owner->factor > 1) {
        const double nearest2 = box_mindist2(*bounds, q);
        const facility_cursor *source = &self->rivals;
        TRY(nn_bound_tighten(&self->nearest, next->extent, next->users.level == 0,
                             greater(nearest2, source->annulus_outer2), &next->bound2));
        if (lesser(next->bound2, box_maxdist2(*bounds, q)) <= source->annulus_outer2)
            next->bound2 = lesser(next->bound2, source->annulus_inner2);
        if (nearest2 > next->bound2)
            return HL_OK;
    }
    rival_count current;
    TRY(rival_count_for_box(self, outer, *bounds, &current));
    TRY(decide(self, next, &current));
    rival_count_drop(self, &current);
    return HL_OK;
}

hl_status count_users(search *owner)
{
    const rtree *users = owner->users.tree;
    if (users->root.height == 0)
        return HL_OK;
    const subtree all = tree_whole(users);
    if (owner->limit > owner->facilities.tree->root.points) {
        search_phase(owner, HL_PHASE_FILTERING);
        return accept_all(owner, &all);
    }
    counting *self = reader_scratch(owner->reader, &counting_kind);
    if (!self)
        return HL_NO_MEMORY;
    self->owner = owner;
    self->stack.count = self->waiting.count = 0;
    self->has_verified = false;
    TRY(leaf_users_reserve(&self->leaf, users->layout.leaf_capacity));
    TRY(facility_cursor_start(&self->rivals, owner));
    search_phase(owner, HL_PHASE_FILTERING);
    if (owner->factor > 1)
        TRY(nn_bound_start(&self->nearest, owner));
    return visit(self, &(user_box){all, tree_extent(users), self->rivals.bound2},
                 &(rival_count){0});
}
