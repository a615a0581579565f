#include "query/rann/range_tests.h"

#include "query/closer.h"

typedef struct box_range {
    const search *owner;
    box users;
    vec centre;
    double bound2; /* a facility prunes if its rounded squared maxdist is below this */
    bool found;
} box_range;

typedef struct pending_child {
    double distance2;
    page_id page;
} pending_child;

static hl_status search_below(box_range *self, page_id page, unsigned level)
{
    node opened;
    TRY(tree_read(&self->owner->facilities, page, level, &opened));
    pending_child waiting[level > 0 ? opened.boxes.count : 1];
    size_t count = 0;
    for (size_t i = 0; i < opened.boxes.count && !self->found; i++) {
        /* Of all locations in the entry, the nearest to the centre has the least maxdist. */
        const box entry = node_box(&opened, i);
        const double least2 = box_maxdist2(self->users, box_nearest(entry, self->centre));
        search_counters(self->owner)->points_accessed += level == 0;
        if (least2 >= self->bound2)
            continue;
        /* The box of all offsets from the entry to the users. */
        const box spans = {vec_minus(self->users.lo, entry.hi),
                           vec_minus(self->users.hi, entry.lo)};
        self->found = level == 0 || box_maxdist2(spans, (vec){0}) < self->bound2;
        if (self->found)
            break;
        size_t at = count++;
        for (; at > 0 && waiting[at - 1].distance2 > least2; at--)
            waiting[at] = waiting[at - 1];
        waiting[at] = (pending_child){least2, opened.children[i]};
    }
    for (size_t i = 0; i < count && !self->found; i++)
        TRY(search_below(self, waiting[i].page, level - 1));
    return HL_OK;
}

hl_status prune_box_by_range(const search *self, box users, bool *pruned)
{
    const tree_root *root = &self->facilities.tree->root;
    /* SURELY_BELOW covers the error of two squared distances and three more roundings. */
    box_range range = {self, users, vec_times(vec_plus(users.lo, users.hi), 0.5),
                       box_mindist2(users, self->q) / (self->factor * self->factor) * SURELY_BELOW,
                       false};
    if (root->height > 0 && box_maxdist2(users, range.centre) < range.bound2)
        TRY(search_below(&range, root->page, root->height - 1));
    *pruned = range.found;
    return HL_OK;
}

hl_status verify_candidates(search *self, const stored_point *candidates, size_t count)
{
    search_counters(self)->candidates += count;
    search_phase(self, HL_PHASE_VERIFICATION);
    for (size_t i = 0; i < count; i++) {
        bool in_answer;
        search_counters(self)->verified++;
        TRY(verify_by_range(self, candidates[i].at, &in_answer));
        if (in_answer)
            TRY(answer_add(self, &candidates[i]));
    }
    return HL_OK;
}
