/* RANN for large factors, where a facility prunes only the users close to it.
 *
 * A user's reach is its distance from q over the factor, and it is in the answer unless a facility
 * is within that. So each leaf of users makes one range search for all of them. */
#include "query/closer.h"
#include "query/counting/nn_bound.h"
#include "query/rann/rann.h"

/* A facility at a rounded squared distance below inner2 prunes, and one above outer2 does not. */
typedef struct reach {
    double inner2, outer2;
} reach;

typedef struct open_user {
    stored_point point;
    reach range;
    bool pruned;
} open_user;

typedef struct waiting_box {
    subtree users;
    hl_box extent;
} waiting_box;

typedef struct local_search {
    search *owner;
    const kernel_set *kernels;
    nn_bound nearest;
    ARRAY(waiting_box) waiting;
    ARRAY(open_user) users; /* of one leaf; copied, since the page may be evicted */
} local_search;

static void release_search(void *scratch)
{
    local_search *self = scratch;
    nn_bound_release(&self->nearest);
    mem_free(self->waiting.items);
    mem_free(self->users.items);
}

static const scratch_kind search_kind = {sizeof(local_search), release_search};

/* For users between two squared distances from q. */
static reach reach_between(const search *owner, double nearest2, double farthest2)
{
    return (reach){nearest2 / (owner->factor * owner->factor) * SURELY_BELOW,
                   metric_rival_maxdist2(owner->metric, farthest2, owner->factor) * SURELY_ABOVE};
}

/* Copies the children that are within a squared distance of a box, the nearest to its centre first.
 * Returns how many. */
static size_t children_near(const local_search *self, const node *inner, box users, double outer2,
                            subtree *near)
{
    const vec centre = vec_times(vec_plus(users.lo, users.hi), 0.5);
    const double radius = (sqrt(box_maxdist2(users, centre)) + sqrt(outer2)) * SURELY_ABOVE;
    double distances[inner->boxes.count + LANE_SLACK];
    uint32_t order[inner->boxes.count + LANE_SLACK];
    (void)self->kernels->distances(&inner->boxes, centre, distances);
    const size_t found =
        self->kernels->select_up_to(distances, inner->boxes.count, radius * radius, order);
    size_t count = 0;
    for (size_t i = 0; i < found; i++) {
        const uint32_t child = order[i];
        if (boxes_mindist2(users, node_box(inner, child)) > outer2)
            continue;
        size_t at = count++;
        for (; at > 0 && distances[order[at - 1]] > distances[child]; at--)
            order[at] = order[at - 1];
        order[at] = child;
    }
    for (size_t i = 0; i < count; i++)
        near[i] = node_subtree(inner, order[i]);
    return count;
}

typedef enum verdict { ALL_IN, ALL_OUT, UNDECIDED } verdict;

/* Judges a box of users by the facilities' inner nodes. It stops at the first leaf in reach. */
static hl_status judge_box(const local_search *self, const subtree *facilities, box users,
                           reach range, verdict *result)
{
    if (boxes_maxdist2(users, facilities->bounds) < range.inner2)
        *result = ALL_OUT;
    else if (facilities->level == 0)
        *result = UNDECIDED;
    if (*result != ALL_IN)
        return HL_OK;
    node inner;
    TRY(tree_read(&self->owner->facilities, facilities->page, facilities->level, &inner));
    subtree near[inner.boxes.count];
    const size_t count = children_near(self, &inner, users, range.outer2, near);
    for (size_t i = 0; i < count && *result == ALL_IN; i++)
        TRY(judge_box(self, &near[i], users, range, result));
    return HL_OK;
}

static bool prunes(const search *owner, const open_user *user, vec facility)
{
    return metric_prunes(owner->metric, user->point.at, facility, owner->factor, owner->q);
}

static void prune_by_leaf(const local_search *self, const node *leaf, open_user **group,
                          size_t count)
{
    double distances[leaf->boxes.count + LANE_SLACK];
    search_counters(self->owner)->points_accessed += leaf->boxes.count;
    for (size_t i = 0; i < count; i++) {
        open_user *user = group[i];
        if (i > 0 && vec_equal(user->point.at, group[i - 1]->point.at)) {
            user->pruned = group[i - 1]->pruned;
            continue;
        }
        const double least2 = self->kernels->distances(&leaf->boxes, user->point.at, distances);
        user->pruned = least2 < user->range.inner2;
        if (user->pruned || least2 > user->range.outer2)
            continue;
        for (size_t j = 0; j < leaf->boxes.count && !user->pruned; j++)
            user->pruned = distances[j] <= user->range.outer2 &&
                           prunes(self->owner, user, node_position(leaf, j));
    }
}

/* Prunes the users that a box of facilities decides alone, and lists those that it may yet prune.
 * Returns how many. */
static size_t users_in_reach(const search *owner, box facilities, open_user *const *group,
                             size_t count, open_user **near)
{
    const bool is_pile = vec_equal(facilities.lo, facilities.hi);
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        open_user *user = group[i];
        if (box_mindist2(facilities, user->point.at) > user->range.outer2)
            continue;
        user->pruned = is_pile ? prunes(owner, user, facilities.lo)
                               : box_maxdist2(facilities, user->point.at) < user->range.inner2;
        if (!is_pile && !user->pruned)
            near[found++] = user;
    }
    return found;
}

/* Marks the users that a subtree's facilities prune. The group is overwritten. */
static hl_status prune_group(const local_search *self, const subtree *facilities, open_user **group,
                             size_t count)
{
    if (count == 0)
        return HL_OK;
    node opened;
    TRY(tree_read(&self->owner->facilities, facilities->page, facilities->level, &opened));
    if (opened.level == 0) {
        prune_by_leaf(self, &opened, group, count);
        return HL_OK;
    }
    box bounds = {group[0]->point.at, group[0]->point.at};
    double outer2 = 0;
    for (size_t i = 0; i < count; i++) {
        bounds = box_including(bounds, group[i]->point.at);
        outer2 = greater(outer2, group[i]->range.outer2);
    }
    subtree children[opened.boxes.count];
    open_user *near[count];
    const size_t child_count = children_near(self, &opened, bounds, outer2, children);
    for (size_t child = 0; child < child_count && count > 0; child++) {
        const size_t found =
            users_in_reach(self->owner, children[child].bounds, group, count, near);
        TRY(prune_group(self, &children[child], near, found));
        size_t kept = 0;
        for (size_t i = 0; i < count; i++) {
            group[kept] = group[i];
            kept += !group[i]->pruned;
        }
        count = kept;
    }
    return HL_OK;
}

static hl_status decide_leaf(local_search *self, const node *leaf, double bound2)
{
    search *owner = self->owner;
    double distances[leaf->boxes.count + LANE_SLACK];
    uint32_t chosen[leaf->boxes.count + LANE_SLACK];
    (void)self->kernels->distances(&leaf->boxes, owner->q, distances);
    const size_t count = self->kernels->select_up_to(distances, leaf->boxes.count, bound2, chosen);
    if (count == 0)
        return HL_OK;
    open_user *users = self->users.items, *group[count];
    for (size_t i = 0; i < count; i++) {
        const double q2 = distances[chosen[i]];
        users[i] = (open_user){node_point(leaf, chosen[i]), reach_between(owner, q2, q2), false};
        group[i] = &users[i];
    }
    hl_counters *counters = search_counters(owner);
    counters->points_accessed += count;
    counters->candidates += count;
    counters->verified += count;
    const subtree facilities = tree_whole(owner->facilities.tree);
    TRY(prune_group(self, &facilities, group, count));
    for (size_t i = 0; i < count; i++)
        if (!users[i].pruned)
            TRY(answer_add(owner, &users[i].point));
    return HL_OK;
}

static hl_status judge_users(local_search *self, const subtree *users, double nearest2,
                             verdict *result)
{
    search *owner = self->owner;
    *result = ALL_IN;
    if (vec_equal(users->bounds.lo, users->bounds.hi)) {
        bool in;
        search_counters(owner)->verified++;
        TRY(verify_by_range(owner, users->bounds.lo, &in));
        *result = in ? ALL_IN : ALL_OUT;
        return HL_OK;
    }
    const subtree facilities = tree_whole(owner->facilities.tree);
    return judge_box(self, &facilities, users->bounds,
                     reach_between(owner, nearest2, box_maxdist2(users->bounds, owner->q)), result);
}

/* Users farther from q than bound2, squared, are known to be pruned. */
static hl_status visit(local_search *self, waiting_box next, double bound2)
{
    search *owner = self->owner;
    const subtree *users = &next.users;
    const double nearest2 = box_mindist2(users->bounds, owner->q);
    TRY(nn_bound_tighten(&self->nearest, next.extent, users->level == 0, nearest2, &bound2));
    verdict result = ALL_OUT;
    if (nearest2 <= bound2)
        TRY(judge_users(self, users, nearest2, &result));
    if (result == ALL_OUT)
        return HL_OK;
    if (result == ALL_IN) {
        search_counters(owner)->candidates += users->count;
        return answer_add_subtree(owner, &owner->users, users);
    }
    node opened;
    TRY(tree_read(&owner->users, users->page, users->level, &opened));
    if (opened.level == 0)
        return decide_leaf(self, &opened, bound2);
    const size_t first = self->waiting.count;
    TRY(ARRAY_RESERVE(self->waiting, first + opened.boxes.count));
    for (size_t i = 0; i < opened.boxes.count; i++)
        if (box_mindist2(node_box(&opened, i), owner->q) <= bound2)
            self->waiting.items[self->waiting.count++] =
                (waiting_box){node_subtree(&opened, i), node_extent(&opened, i)};
    for (size_t i = first; i < self->waiting.count; i++)
        TRY(visit(self, self->waiting.items[i], bound2));
    self->waiting.count = first;
    return HL_OK;
}

hl_status rann_local(search *owner)
{
    local_search *self = reader_scratch(owner->reader, &search_kind);
    if (!self)
        return HL_NO_MEMORY;
    const rtree *users = owner->users.tree;
    self->owner = owner;
    self->kernels = kernels_chosen();
    self->waiting.count = 0;
    TRY(ARRAY_RESERVE(self->users, users->layout.leaf_capacity));
    search_phase(owner, HL_PHASE_FILTERING);
    TRY(nn_bound_start(&self->nearest, owner));
    return visit(self, (waiting_box){tree_whole(users), tree_extent(users)}, INFINITY);
}
