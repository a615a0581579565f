/* Algorithm 1 of Cheema, Lin, Zhang and Zhang: the influence zone from the facilities' tree. */
#include <string.h>

#include "query/zone/arrangement.h"
#include "query/zone/zone.h"
#include "rstar/browse.h"

typedef struct builder {
    arrangement unpruned;
    browser queue;
} builder;

static void release_builder(void *scratch)
{
    builder *self = scratch;
    arrangement_release(&self->unpruned);
    browse_release(&self->queue);
}

static const scratch_kind builder_kind = {sizeof(builder), release_builder};

/* Lemma 10. */
static bool is_within_maxdist(const arrangement *unpruned, double entry2)
{
    return entry2 <= 4 * unpruned->r_max2 * (1 + ZONE_SLACK);
}

static bool is_worth_queueing(void *context, const node *parent, size_t i, double entry2)
{
    (void)parent;
    (void)i;
    return is_within_maxdist(context, entry2);
}

/* Applies Lemma 9, then Lemma 6. Keeping an entry needlessly is harmless, so r_min may be
 * rounded. */
static bool is_valid(const arrangement *unpruned, const browse_item *entry)
{
    if (entry->distance2 < 4 * unpruned->r_min2 * (1 - ZONE_SLACK))
        return true;
    return entry->is_point ? arrangement_is_cut_by(unpruned, entry->point.at)
                           : arrangement_may_be_cut_from(unpruned, entry->node.bounds);
}

static hl_status prune(builder *self, const search *owner, point_list *valid)
{
    arrangement *unpruned = &self->unpruned;
    TRY(browse_start(&self->queue, &owner->facilities, owner->q));
    browse_item entry;
    while (browse_pop(&self->queue, &entry) && is_within_maxdist(unpruned, entry.distance2)) {
        search_counters(owner)->points_accessed += entry.is_point;
        if (!is_valid(unpruned, &entry))
            continue;
        if (!entry.is_point) {
            TRY(browse_expand(&self->queue, &entry.node, is_worth_queueing, unpruned));
            continue;
        }
        if (valid)
            TRY(ARRAY_PUSH(*valid, entry.point));
        if (entry.distance2 > 0)
            TRY(arrangement_add(unpruned, &entry.point));
    }
    return HL_OK;
}

hl_status zone_build(influence_zone *self, const search *owner, box universe, point_list *valid)
{
    builder *work = reader_scratch(owner->reader, &builder_kind);
    if (!work)
        return HL_NO_MEMORY;
    const arrangement *unpruned = &work->unpruned;
    const bool can_prune = owner->limit <= owner->facilities.tree->root.points;
    self->q = owner->q;
    self->k = can_prune ? (uint32_t)owner->limit : 1;
    TRY(arrangement_start(&work->unpruned, self->q, self->k, universe));
    if (can_prune)
        TRY(prune(work, owner, valid));
    if (unpruned->convex.count == 0)
        return FAIL(HL_DAMAGED, "its points are not within their boxes");
    TRY(ARRAY_RESERVE(self->bisectors, unpruned->bisectors.count));
    self->bisectors.count = unpruned->bisectors.count;
    memcpy(self->bisectors.items, unpruned->bisectors.items,
           self->bisectors.count * sizeof(bisector));
    return zone_trace(self, owner->reader, unpruned->convex.items->a, unpruned->convex.items->b);
}

void zone_release(influence_zone *self)
{
    mem_free(self->bisectors.items);
    mem_free(self->vertices.items);
    *self = (influence_zone){0};
}
