/* The improved range query (Hidayat, Cheema and Taniar): a boolean range query for each entry of
 * the users' tree, from the root down. An entry that one facility prunes whole is not opened. */
#include "query/rann/range_tests.h"
#include "query/rann/rann.h"

typedef struct irq {
    ARRAY(subtree) stack;
    ARRAY(stored_point) leaf; /* a copy, since range queries may evict the page */
} irq;

static void release_irq(void *scratch)
{
    irq *self = scratch;
    mem_free(self->stack.items);
    mem_free(self->leaf.items);
}

static const scratch_kind irq_kind = {sizeof(irq), release_irq};

static hl_status take_entry(irq *self, search *owner, subtree entry)
{
    bool pruned;
    search_phase(owner, HL_PHASE_FILTERING);
    TRY(prune_box_by_range(owner, entry.bounds, &pruned));
    if (pruned)
        return HL_OK;
    node opened;
    TRY(tree_read(&owner->users, entry.page, entry.level, &opened));
    if (opened.level > 0) {
        for (size_t i = 0; i < opened.boxes.count; i++)
            TRY(ARRAY_PUSH(self->stack, node_subtree(&opened, i)));
        return HL_OK;
    }
    self->leaf.count = 0;
    for (size_t i = 0; i < opened.boxes.count; i++)
        TRY(ARRAY_PUSH(self->leaf, node_point(&opened, i)));
    search_counters(owner)->points_accessed += self->leaf.count;
    return verify_candidates(owner, self->leaf.items, self->leaf.count);
}

hl_status rann_irq(search *owner)
{
    if (owner->users.tree->root.height == 0)
        return HL_OK;
    irq *self = reader_scratch(owner->reader, &irq_kind);
    if (!self)
        return HL_NO_MEMORY;
    self->stack.count = 0;
    TRY(take_entry(self, owner, tree_whole(owner->users.tree)));
    while (self->stack.count > 0)
        TRY(take_entry(self, owner, self->stack.items[--self->stack.count]));
    return HL_OK;
}
