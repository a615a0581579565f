/* SLICE: its phases, and Algorithm 3, which verifies a candidate from its partition's sigList. */
#include "query/rknn/slice.h"

#include <inttypes.h>

#include "base/radix.h"
#include "query/rknn/rknn.h"

/* Tuning: the facilities of a sigList that are compared before the count is checked. */
enum { SCAN_BLOCK = 128 };

static void release_slice(void *scratch)
{
    slice *self = scratch;
    browse_release(&self->queue);
    for (size_t p = 0; p < HL_MAX_PARTITIONS; p++) {
        mem_free(self->parts[p].upper_arcs.items);
        mem_free(self->parts[p].sig_list.items);
        mem_free(self->parts[p].columns.items);
    }
    mem_free(self->candidates.items);
    mem_free(self->facilities.items);
    mem_free(self->tied.items);
    mem_free(self->spare.items);
}

static const scratch_kind slice_kind = {sizeof(slice), release_slice};

/* Sorts a list that is not empty by lower arc, and lays it out for the kernels. */
static hl_status sort_list(slice *self, slice_partition *part)
{
    const size_t count = part->sig_list.count, stride = (count + 7) / 8 * 8;
    TRY(ARRAY_RESERVE(self->spare, count));
    TRY(ARRAY_RESERVE(part->columns, 2 * stride));
    radix_sort((uint64_t *)part->sig_list.items, (uint64_t *)self->spare.items, count, 2);
    for (size_t i = 0; i < stride; i++) {
        const vec at = self->facilities.items[part->sig_list.items[MIN(i, count - 1)].facility];
        part->columns.items[i] = at.x;
        part->columns.items[stride + i] = at.y;
    }
    part->columns.count = 2 * stride;
    return HL_OK;
}

/* How many entries have a lower arc inside this distance. The rest cannot prune (Lemma 2). */
static size_t entries_inside(const slice_partition *part, double distance)
{
    const uint64_t word = word_of_double(distance);
    size_t low = 0, high = part->sig_list.count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (part->sig_list.items[middle].lower_arc < word)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The facilities of a block that are strictly closer to the user than q is. Exact. */
static size_t count_closer(const box_columns *block, vec user, vec q)
{
    const kernel_set *kernels = kernels_chosen();
    const double q2 = distance2(user, q);
    double distances[SCAN_BLOCK + LANE_SLACK];
    (void)kernels->distances(block, user, distances);
    size_t closer = kernels->count_up_to(distances, block->count, q2 * SURELY_BELOW);
    if (closer == kernels->count_up_to(distances, block->count, q2 * SURELY_ABOVE))
        return closer;
    closer = 0;
    for (size_t i = 0; i < block->count; i++)
        closer += compare_distances(user, column_vec(block, block->lo, i), q) < 0;
    return closer;
}

/* In a monochromatic query the candidate is itself in the list, which the limit of k + 1 allows
 * for. */
static hl_status verify_by_list(const search *owner, void *context, vec user, bool *in_answer)
{
    slice *self = context;
    slice_partition *part = &self->parts[partition_of(&self->around, user)];
    if (part->columns.count == 0 && part->sig_list.count > 0)
        TRY(sort_list(self, part));
    const size_t end = entries_inside(part, sqrt(distance2(user, owner->q)));
    uint64_t closer = 0;
    size_t scanned = 0;
    while (scanned < end && closer < owner->limit) {
        const double *x = part->columns.items + scanned;
        const box_columns block = {x, x, part->columns.count / 2, MIN(end - scanned, SCAN_BLOCK),
                                   2};
        closer += count_closer(&block, user, owner->q);
        scanned += block.count;
    }
    search_counters(owner)->sig_scanned += scanned;
    *in_answer = closer < owner->limit;
    return HL_OK;
}

hl_status rknn_slice(search *owner)
{
    const uint32_t count =
        owner->query->partitions ? owner->query->partitions : HL_DEFAULT_PARTITIONS;
    /* In a half-plane no facility has an upper arc. */
    if (count < HL_MIN_PARTITIONS || count > HL_MAX_PARTITIONS)
        return FAIL(HL_INVALID, "slice takes from %d to %d partitions, not %" PRIu32,
                    HL_MIN_PARTITIONS, HL_MAX_PARTITIONS, count);
    if (everyone_answers(owner))
        return answer_everyone(owner);
    slice *self = reader_scratch(owner->reader, &slice_kind);
    if (!self)
        return HL_NO_MEMORY;
    TRY(slice_prune(self, owner, count));
    const unpruned_area area = partitions_area(&self->around);
    TRY(shortlist_filter(&self->candidates, owner, &area));
    return shortlist_verify(&self->candidates, owner, verify_by_list, self);
}
