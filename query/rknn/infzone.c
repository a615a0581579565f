/* InfZone (Cheema, Lin, Zhang and Zhang): the answer is the users in the influence zone, so there
 * is nothing to verify. */
#include "query/rknn/rknn.h"
#include "query/zone/zone.h"
#include "rstar/walk.h"

typedef struct infzone {
    search *owner;
    influence_zone zone;
    point_list valid;
} infzone;

static void release_infzone(void *scratch)
{
    infzone *self = scratch;
    zone_release(&self->zone);
    mem_free(self->valid.items);
}

static const scratch_kind infzone_kind = {sizeof(infzone), release_infzone};

static hl_status report(search *owner, const stored_point *point)
{
    search_counters(owner)->candidates += !search_is_site(owner, point->key);
    return answer_add(owner, point);
}

static bool must_enter(void *context, const node *inner, size_t i)
{
    const infzone *self = context;
    const subtree child = node_subtree(inner, i);
    if (zone_surely_covers(&self->zone, child.bounds) &&
        answer_count_subtree(self->owner, &child)) {
        search_counters(self->owner)->candidates += child.count;
        return false;
    }
    return zone_may_meet(&self->zone, child.bounds);
}

static hl_status report_leaf(void *context, const node *leaf)
{
    const infzone *self = context;
    double distances[leaf->boxes.count + LANE_SLACK];
    (void)kernels_chosen()->distances(&leaf->boxes, self->zone.q, distances);
    for (size_t i = 0; i < leaf->boxes.count; i++) {
        if (distances[i] > self->zone.r_max2 || !zone_contains(&self->zone, node_position(leaf, i)))
            continue;
        const stored_point user = node_point(leaf, i);
        TRY(report(self->owner, &user));
    }
    return HL_OK;
}

hl_status rknn_infzone(search *self)
{
    if (self->users.tree->root.height == 0)
        return HL_OK;
    infzone *work = reader_scratch(self->reader, &infzone_kind);
    if (!work)
        return HL_NO_MEMORY;
    work->owner = self;
    work->valid.count = 0;
    /* Section 4.2: pruning visits every facility in the zone, so no second search is needed. */
    const bool meets_users = self->monochromatic && self->limit <= self->users.tree->root.points;
    TRY(zone_build(&work->zone, self, tree_whole(self->users.tree).bounds,
                   meets_users ? &work->valid : NULL));
    search_phase(self, HL_PHASE_FILTERING);
    if (!meets_users)
        return tree_walk(
            &self->users,
            &(tree_visitor){.enter = must_enter, .leaf = report_leaf, .context = work});
    for (size_t i = 0; i < work->valid.count; i++)
        if (zone_contains(&work->zone, work->valid.items[i].at))
            TRY(report(self, &work->valid.items[i]));
    return HL_OK;
}
