#include "query/rknn/shortlist.h"

#include "query/closer.h"
#include "rstar/walk.h"

typedef struct gathering {
    shortlist *list;
    const unpruned_area *area;
} gathering;

hl_status answer_everyone(search *owner)
{
    if (owner->users.tree->root.height == 0)
        return HL_OK;
    search_phase(owner, HL_PHASE_FILTERING);
    const subtree whole = tree_whole(owner->users.tree);
    TRY(answer_add_subtree(owner, &owner->users, &whole));
    search_counters(owner)->candidates += owner->count;
    return HL_OK;
}

hl_status open_facilities(const search *owner, browser *queue, const subtree *parent,
                          browse_filter filter, void *context)
{
    if (parent->level == 0)
        search_counters(owner)->points_accessed += parent->count;
    return browse_expand(queue, parent, filter, context);
}

static bool may_hold_candidates(void *context, const node *inner, size_t i)
{
    const unpruned_area *area = ((const gathering *)context)->area;
    return area->meets(area->shape, node_box(inner, i));
}

static hl_status gather_leaf(void *context, const node *leaf)
{
    const gathering *self = context;
    for (size_t i = 0; i < leaf->boxes.count; i++)
        if (self->area->holds(self->area->shape, node_position(leaf, i)))
            TRY(ARRAY_PUSH(*self->list, node_point(leaf, i)));
    return HL_OK;
}

static void thin_out(shortlist *list, const search *owner, const unpruned_area *area)
{
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        const stored_point *point = &list->items[i];
        if (!search_is_site(owner, point->key) && (!area || area->holds(area->shape, point->at)))
            list->items[kept++] = *point;
    }
    list->count = kept;
}

hl_status shortlist_filter(shortlist *list, search *owner, const unpruned_area *area)
{
    search_phase(owner, HL_PHASE_FILTERING);
    if (owner->monochromatic) {
        thin_out(list, owner, area);
    } else {
        list->count = 0;
        TRY(tree_walk(&owner->users, &(tree_visitor){.enter = may_hold_candidates,
                                                     .leaf = gather_leaf,
                                                     .context = &(gathering){list, area}}));
    }
    search_counters(owner)->candidates += list->count;
    return HL_OK;
}

hl_status shortlist_verify(const shortlist *list, search *owner, verifier verify, void *context)
{
    search_phase(owner, HL_PHASE_VERIFICATION);
    bool in_answer = false;
    for (size_t i = 0; i < list->count; i++) {
        const stored_point *point = &list->items[i];
        if (vec_equal(point->at, owner->q)) {
            in_answer = true;
        } else if (i == 0 || !vec_equal(point->at, point[-1].at)) {
            search_counters(owner)->verified++;
            TRY(verify(owner, context, point->at, &in_answer));
        }
        if (in_answer)
            TRY(answer_add(owner, point));
    }
    return HL_OK;
}

static hl_status by_range(const search *owner, void *context, vec user, bool *in_answer)
{
    (void)context;
    return verify_by_range(owner, user, in_answer);
}

hl_status shortlist_verify_by_range(const shortlist *list, search *owner)
{
    return shortlist_verify(list, owner, by_range, NULL);
}
