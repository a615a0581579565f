#include "query/join/ranking.h"

#include <stdlib.h>

#include "base/radix.h"

void ranking_release(ranking *self)
{
    mem_free(self->entries.items);
    mem_free(self->locations.items);
    mem_free(self->ties.items);
}

typedef struct exact_order {
    const candidate_list *list;
    vec from;
} exact_order;

static int compare_entries(const void *a, const void *b, void *context)
{
    const exact_order *order = context;
    return compare_distances(order->from, list_at(order->list, ((const ranked_entry *)a)->entry),
                             list_at(order->list, ((const ranked_entry *)b)->entry));
}

/* Where the run that rounding may have mixed up with the first entry ends. */
static size_t end_of_run(const ranked_entry *entries, size_t first, size_t count)
{
    size_t end = first + 1;
    while (end < count && sure_order(double_of_word(entries[end].distance2),
                                     double_of_word(entries[end - 1].distance2)) == 0)
        end++;
    return end;
}

/* Sorts a run exactly and marks its ties. On a lattice most runs are one tie, which takes a pass.
 */
static void order_run(exact_order *order, ranked_entry *run, size_t count, bool *ties)
{
    ties[0] = false;
    bool sorted = true;
    for (size_t i = 1; i < count && sorted; i++) {
        const int step = compare_entries(run + i - 1, run + i, order);
        ties[i] = step == 0;
        sorted = step <= 0;
    }
    if (sorted)
        return;
    qsort_r(run, count, sizeof *run, compare_entries, order);
    for (size_t i = 1; i < count; i++)
        ties[i] = compare_entries(run + i - 1, run + i, order) == 0;
}

hl_status rank_exactly(ranking *self, const kd_cursor *cursor, const nearest_rules *rules,
                       const candidate_list *list, vec user, uint64_t k, double kth2,
                       neighbours *found)
{
    const size_t near = cursor->kernels->select_up_to(list->distances, list->count,
                                                      kth2 * (1 + DISTANCE_SLACK), list->chosen);
    TRY(ARRAY_RESERVE(self->entries, 2 * near + 1));
    TRY(ARRAY_RESERVE(self->locations, near + 1));
    TRY(ARRAY_RESERVE(self->ties, near + 1));
    ranked_entry *entries = self->entries.items;
    uint32_t *locations = self->locations.items;
    bool *ties = self->ties.items;

    /* Without an order to keep, those that are surely before the k-th need no sorting. */
    const double sure2 = rules->ordered ? 0 : kth2 * SURELY_BELOW;
    size_t taken = 0, open = 0;
    for (size_t i = 0; i < near; i++) {
        const uint32_t entry = list->chosen[i];
        const bool sure = list->distances[entry] < sure2;
        locations[taken] = list->locations[entry];
        entries[open] = (ranked_entry){word_of_double(list->distances[entry]), entry};
        taken += sure;
        open += !sure && rules_admit(rules, user, list_at(list, entry));
    }
    uint64_t closer = taken;
    for (size_t i = 0; kd_has_duplicates(cursor->tree) && i < taken; i++)
        closer += kd_multiplicity(cursor->tree, locations[i]) - 1;

    radix_sort((uint64_t *)entries, (uint64_t *)(entries + open), open, 2);
    exact_order order = {list, user};
    bool any_tie = false;
    for (size_t i = 0, run_end = 0; i < open; i++) {
        if (i == run_end) {
            run_end = end_of_run(entries, i, open);
            order_run(&order, entries + i, run_end - i, ties + i);
        }
        if (closer >= k && !ties[i])
            break;
        any_tie |= ties[i];
        locations[taken] = list->locations[entries[i].entry];
        closer += kd_multiplicity(cursor->tree, locations[taken++]);
    }
    *found = (neighbours){locations, taken, rules->ordered && any_tie ? ties : NULL};
    return HL_OK;
}
