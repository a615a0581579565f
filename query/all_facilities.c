#include "query/all_facilities.h"

#include "rstar/browse.h"
#include "rstar/walk.h"

typedef struct full_scan {
    search *owner;
    user_test passes;
    ARRAY(vec) facilities;
} full_scan;

static hl_status read_facilities(full_scan *self, browser *nearest_first)
{
    TRY(browse_start(nearest_first, &self->owner->facilities, self->owner->q));
    for (;;) {
        browse_item item;
        bool found;
        TRY(browse_next_point(nearest_first, &item, &found));
        if (!found)
            return HL_OK;
        search_counters(self->owner)->points_accessed++;
        TRY(ARRAY_PUSH(self->facilities, item.point.at));
    }
}

static hl_status test_leaf(void *context, const node *leaf)
{
    const full_scan *self = context;
    search_counters(self->owner)->candidates += leaf->boxes.count;
    search_counters(self->owner)->verified += leaf->boxes.count;
    for (size_t i = 0; i < leaf->boxes.count; i++) {
        const stored_point user = node_point(leaf, i);
        if (self->passes(self->owner, user.at, self->facilities.items, self->facilities.count))
            TRY(answer_add(self->owner, &user));
    }
    return HL_OK;
}

hl_status test_every_user(search *owner, user_test passes)
{
    full_scan self = {.owner = owner, .passes = passes};
    browser nearest_first = {0};
    hl_status status = read_facilities(&self, &nearest_first);
    browse_release(&nearest_first);
    search_phase(owner, HL_PHASE_VERIFICATION);
    if (status == HL_OK)
        status = tree_walk(&owner->users, &(tree_visitor){.leaf = test_leaf, .context = &self});
    mem_free(self.facilities.items);
    return status;
}
