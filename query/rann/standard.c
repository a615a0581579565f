/* RANN by pruning, filtering and verification (Hidayat, Yang, Cheema and Taniar, Section 3). */
#include "query/rann/standard.h"
#include "query/rann/range_tests.h"
#include "query/rann/rann.h"

static void release_standard(void *scratch)
{
    standard *self = scratch;
    mem_free(self->areas.items);
    mem_free(self->chosen.items);
    browse_release(&self->facilities);
    mem_free(self->open.items);
    mem_free(self->stack.items);
    mem_free(self->candidates.items);
}

static const scratch_kind standard_kind = {sizeof(standard), release_standard};

static bool survives(const standard *self, size_t first, size_t end, box *entry)
{
    return prune_entry(self->owner, self->areas.items, self->chosen.items + first, end - first,
                       entry);
}

/* Lists, after the entry's areas, those of them that its children need to be tested against. */
static hl_status narrow_areas(standard *self, const waiting_entry *entry, const box *trimmed)
{
    TRY(ARRAY_RESERVE(self->chosen, 2 * entry->end - entry->first));
    size_t *chosen = self->chosen.items;
    self->chosen.count = entry->end;
    for (size_t i = entry->first; i < entry->end; i++)
        if (boxes_meet(self->areas.items[chosen[i]].bounds, *trimmed))
            chosen[self->chosen.count++] = chosen[i];
    return HL_OK;
}

static hl_status filter_entry(standard *self, waiting_entry entry)
{
    const search *owner = self->owner;
    box trimmed = entry.users.bounds;
    bool pruned = !survives(self, entry.first, entry.end, &trimmed);
    if (!pruned && owner->query->strategy == HL_AGGRESSIVE_FILTERING)
        TRY(prune_box_by_range(owner, trimmed, &pruned));
    if (pruned)
        return HL_OK;
    TRY(narrow_areas(self, &entry, &trimmed));
    const size_t first = entry.end, end = self->chosen.count;
    node opened;
    TRY(tree_read(&owner->users, entry.users.page, entry.users.level, &opened));
    if (opened.level == 0)
        search_counters(owner)->points_accessed += opened.boxes.count;
    for (size_t i = 0; i < opened.boxes.count; i++) {
        box child = node_box(&opened, i);
        if (!boxes_meet(child, trimmed))
            continue;
        if (opened.level > 0)
            TRY(ARRAY_PUSH(self->stack, ((waiting_entry){node_subtree(&opened, i), first, end})));
        else if (survives(self, first, end, &child))
            TRY(ARRAY_PUSH(self->candidates, node_point(&opened, i)));
    }
    return HL_OK;
}

/* Algorithm 2. */
static hl_status filter_users(standard *self)
{
    const size_t count = self->areas.count;
    self->stack.count = self->candidates.count = 0;
    TRY(ARRAY_RESERVE(self->chosen, count + 1));
    for (size_t i = 0; i < count; i++)
        self->chosen.items[i] = i;
    self->chosen.count = count;
    TRY(filter_entry(self, (waiting_entry){tree_whole(self->owner->users.tree), 0, count}));
    while (self->stack.count > 0)
        TRY(filter_entry(self, self->stack.items[--self->stack.count]));
    return HL_OK;
}

hl_status rann_standard(search *owner)
{
    if ((unsigned)owner->query->strategy > HL_AGGRESSIVE_FILTERING)
        return FAIL(HL_INVALID,
                    "there is no strategy %d; choose from moderate, aggressive pruning and "
                    "aggressive filtering",
                    (int)owner->query->strategy);
    if (owner->users.tree->root.height == 0)
        return HL_OK;
    standard *self = reader_scratch(owner->reader, &standard_kind);
    if (!self)
        return HL_NO_MEMORY;
    self->owner = owner;
    TRY(standard_prune(self));
    search_phase(owner, HL_PHASE_FILTERING);
    TRY(filter_users(self));
    return verify_candidates(owner, self->candidates.items, self->candidates.count);
}
