#include "rstar/heuristics.h"

#include "base/radix.h"

/* Tuning, with the paper's values: how many of the children that grow least have their overlap
 * computed, and the share of a full node that is reinserted. */
enum { OVERLAP_CANDIDATES = 32, REINSERT_PERCENT = 30 };

/* The parts are compared in order. The later ones matter where points lie on a line, and nothing
 * has an area. */
typedef struct cost {
    double parts[4];
} cost;

static bool cheaper(cost a, cost b)
{
    for (size_t i = 0; i < COUNT_OF(a.parts); i++)
        if (a.parts[i] != b.parts[i])
            return a.parts[i] < b.parts[i];
    return false;
}

static hl_box joined(hl_box a, hl_box b)
{
    return (hl_box){lesser(a.x0, b.x0), lesser(a.y0, b.y0), greater(a.x1, b.x1),
                    greater(a.y1, b.y1)};
}

static double area(hl_box b)
{
    return (b.x1 - b.x0) * (b.y1 - b.y0);
}

static double margin(hl_box b)
{
    return (b.x1 - b.x0) + (b.y1 - b.y0);
}

static double overlap(hl_box a, hl_box b)
{
    return greater(lesser(a.x1, b.x1) - greater(a.x0, b.x0), 0) *
           greater(lesser(a.y1, b.y1) - greater(a.y0, b.y0), 0);
}

static cost growth_cost(hl_box child, hl_box added)
{
    const hl_box grown = joined(child, added);
    return (cost){{0, area(grown) - area(child), area(child), margin(grown) - margin(child)}};
}

static double overlap_growth(const node *inner, size_t child, hl_box added)
{
    const hl_box before = node_extent(inner, child), after = joined(before, added);
    double growth = 0;
    for (size_t i = 0; i < inner->boxes.count; i++)
        if (i != child)
            growth +=
                overlap(after, node_extent(inner, i)) - overlap(before, node_extent(inner, i));
    return growth;
}

static size_t least_overlap(const node *inner, hl_box added)
{
    const size_t count = inner->boxes.count;
    uint64_t order[4 * count];
    for (size_t i = 0; i < count; i++) {
        order[2 * i] = word_of_double(growth_cost(node_extent(inner, i), added).parts[1]);
        order[2 * i + 1] = i;
    }
    radix_sort(order, order + 2 * count, count, 2);
    size_t best = 0;
    cost least = {{INFINITY}};
    for (size_t rank = 0; rank < MIN(count, OVERLAP_CANDIDATES); rank++) {
        const size_t i = order[2 * rank + 1];
        cost candidate = growth_cost(node_extent(inner, i), added);
        candidate.parts[0] = overlap_growth(inner, i, added);
        if (cheaper(candidate, least)) {
            least = candidate;
            best = i;
        }
    }
    return best;
}

size_t choose_subtree(const node_layout *layout, const node *inner, const node_entry *entry)
{
    const hl_box added = entry_extent(layout, entry);
    size_t best = 0;
    cost least = {{INFINITY}};
    for (size_t i = 0; i < inner->boxes.count; i++) {
        const cost candidate = growth_cost(node_extent(inner, i), added);
        if (cheaper(candidate, least)) {
            least = candidate;
            best = i;
        }
    }
    /* If the child that grows least adds no overlap, no other can beat it. */
    if (inner->level > 1 || inner->boxes.count < 2 || least.parts[1] == 0 ||
        overlap_growth(inner, best, added) == 0)
        return best;
    return least_overlap(inner, added);
}

hl_status overflow_open(overflow *self, const node_layout *layout)
{
    const size_t room = (size_t)MAX(layout->leaf_capacity, layout->inner_capacity) + 1;
    *self = (overflow){layout,
                       mem_alloc(room, sizeof(node_entry)),
                       mem_alloc(room, sizeof(node_entry)),
                       mem_alloc(4 * room, sizeof(uint64_t)),
                       mem_alloc(room, sizeof(hl_box)),
                       0};
    if (self->entries && self->sorted && self->order && self->tails)
        return HL_OK;
    overflow_close(self);
    return HL_NO_MEMORY;
}

void overflow_close(overflow *self)
{
    mem_free(self->entries);
    mem_free(self->sorted);
    mem_free(self->order);
    mem_free(self->tails);
    *self = (overflow){0};
}

static void set_key(overflow *self, size_t i, double key)
{
    self->order[2 * i] = word_of_double(key);
    self->order[2 * i + 1] = i;
}

static void sort_keys(overflow *self)
{
    radix_sort(self->order, self->order + 2 * self->count, self->count, 2);
}

static hl_box ranked_extent(const overflow *self, size_t rank)
{
    return entry_extent(self->layout, &self->entries[self->order[2 * rank + 1]]);
}

static void adopt_order(overflow *self)
{
    node_entry *sorted = self->sorted;
    for (size_t rank = 0; rank < self->count; rank++)
        sorted[rank] = self->entries[self->order[2 * rank + 1]];
    self->sorted = self->entries;
    self->entries = sorted;
}

size_t choose_reinsertion(overflow *self)
{
    hl_box all = entry_extent(self->layout, &self->entries[0]);
    for (size_t i = 1; i < self->count; i++)
        all = joined(all, entry_extent(self->layout, &self->entries[i]));
    for (size_t i = 0; i < self->count; i++) {
        const hl_box own = entry_extent(self->layout, &self->entries[i]);
        const double dx = (own.x0 + own.x1) - (all.x0 + all.x1),
                     dy = (own.y0 + own.y1) - (all.y0 + all.y1);
        set_key(self, i, dx * dx + dy * dy);
    }
    sort_keys(self);
    adopt_order(self);
    return self->count - self->count * REINSERT_PERCENT / 100;
}

typedef struct split {
    unsigned axis;
    bool by_upper;
    size_t first_size;
    cost price;
} split;

static void sort_along(overflow *self, const split *plan)
{
    const unsigned axis = self->layout->axes - 2 + plan->axis;
    for (size_t i = 0; i < self->count; i++)
        set_key(self, i, plan->by_upper ? self->entries[i].hi[axis] : self->entries[i].lo[axis]);
    sort_keys(self);
}

/* Tries every distribution of one sort against *best, and returns the sum of their margins. */
static double try_distributions(overflow *self, split plan, size_t minimum, split *best)
{
    const size_t count = self->count;
    sort_along(self, &plan);
    self->tails[count - 1] = ranked_extent(self, count - 1);
    for (size_t rank = count - 1; rank-- > 0;)
        self->tails[rank] = joined(self->tails[rank + 1], ranked_extent(self, rank));
    double margins = 0;
    hl_box head = ranked_extent(self, 0);
    for (size_t size = 1; size + minimum <= count;
         head = joined(head, ranked_extent(self, size++))) {
        if (size < minimum)
            continue;
        const hl_box tail = self->tails[size];
        margins += margin(head) + margin(tail);
        plan.first_size = size;
        plan.price = (cost){{overlap(head, tail), area(head) + area(tail),
                             margin(head) + margin(tail), fabs(2 * (double)size - (double)count)}};
        if (cheaper(plan.price, best->price))
            *best = plan;
    }
    return margins;
}

size_t choose_split(overflow *self, size_t minimum)
{
    split best[2];
    double margins[2];
    for (unsigned axis = 0; axis < 2; axis++) {
        best[axis] = (split){axis, false, self->count / 2, {{INFINITY}}};
        margins[axis] = try_distributions(self, (split){.axis = axis}, minimum, &best[axis]);
        margins[axis] +=
            try_distributions(self, (split){.axis = axis, .by_upper = true}, minimum, &best[axis]);
    }
    const split *chosen = &best[margins[1] < margins[0]];
    sort_along(self, chosen);
    adopt_order(self);
    return chosen->first_size;
}
