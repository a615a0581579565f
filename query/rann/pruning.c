/* The pruning phase of `standard`: facility entries, nearest first, become pruned areas. */
#include "query/rann/standard.h"

/* Tuning: dropping the areas that the search has passed costs about as much as testing one entry.
 */
enum { ENTRIES_PER_SWEEP = 32 };

static bool is_aggressive(const standard *self)
{
    return self->owner->query->strategy == HL_AGGRESSIVE_PRUNING;
}

/* Quarters a cell until it is small for its distance from q, like the pruning circles there. */
static hl_status add_open_cells(standard *self, box cell, unsigned splits)
{
    if (splits == 0 || 2 * distance2(cell.lo, cell.hi) <= box_mindist2(cell, self->owner->q))
        return ARRAY_PUSH(self->open, cell);
    vec middle = vec_times(vec_plus(cell.lo, cell.hi), 0.5);
    TRY(metric_admit(HL_PLANE, &middle.x, &middle.y));
    for (unsigned i = 0; i < 4; i++) {
        const vec corner = {i & 1 ? cell.hi.x : cell.lo.x, i & 2 ? cell.hi.y : cell.lo.y, 0};
        TRY(add_open_cells(self, box_including((box){middle, middle}, corner), splits - 1));
    }
    return HL_OK;
}

/* The search space is the users' box. Its smallest cells are finer than the mean spacing of the
 * facilities. */
static hl_status open_search_space(standard *self)
{
    unsigned splits = 1;
    for (uint64_t count = self->owner->facilities.tree->root.points; count > 1; count /= 4)
        splits++;
    return add_open_cells(self, tree_whole(self->owner->users.tree).bounds, splits);
}

/* Whether a facility in the box might prune a location that is still open. */
static bool may_prune_more(const standard *self, box entry)
{
    const search *owner = self->owner;
    for (size_t i = 0; i < self->open.count; i++) {
        const box cell = self->open.items[i];
        const double mindist2 = box_mindist2(cell, box_nearest(entry, cell.lo));
        if (mindist2 * (owner->factor * owner->factor) <=
            box_maxdist2(cell, owner->q) * SURELY_ABOVE)
            return true;
    }
    return false;
}

static hl_status add_area(standard *self, vec a, vec b)
{
    pruned_area area;
    if (!area_of_segment(self->owner, a, b, &area))
        return HL_OK;
    for (size_t i = self->open.count; i-- > 0;) {
        box *cell = &self->open.items[i];
        if (boxes_meet(area.bounds, *cell) && !area_trim(self->owner, &area, cell))
            *cell = self->open.items[--self->open.count];
    }
    TRY(ARRAY_PUSH(self->chosen, self->areas.count));
    return ARRAY_PUSH(self->areas, area);
}

/* Boxes are tight, so each side has a facility on it. */
static hl_status add_sides(standard *self, box b)
{
    const vec corners[] = {b.lo, {b.hi.x, b.lo.y, 0}, b.hi, {b.lo.x, b.hi.y, 0}};
    for (size_t i = 0; i < 4; i++)
        TRY(add_area(self, corners[i], corners[(i + 1) % 4]));
    return HL_OK;
}

/* Drops the areas that lie wholly nearer to q than every remaining entry. A large factor keeps most
 * facilities, and each would otherwise be tested against all before it. */
static void drop_passed_areas(standard *self, double current2)
{
    size_t kept = 0;
    for (size_t i = 0; i < self->chosen.count; i++) {
        const size_t area = self->chosen.items[i];
        if (box_maxdist2(self->areas.items[area].bounds, self->owner->q) >= current2)
            self->chosen.items[kept++] = area;
    }
    self->chosen.count = kept;
}

typedef struct opening {
    box trimmed;
    hl_counters *counters;
} opening;

static bool meets_trimmed(void *context, const node *parent, size_t i, double distance)
{
    (void)distance;
    const opening *self = context;
    const box child = node_box(parent, i);
    self->counters->points_accessed += parent->level == 0;
    return boxes_meet(child, self->trimmed);
}

static hl_status take_entry(standard *self, const browse_item *item, box whole)
{
    opening rest = {whole, search_counters(self->owner)};
    if (is_aggressive(self) ? !may_prune_more(self, whole)
                            : !prune_entry(self->owner, self->areas.items, self->chosen.items,
                                           self->chosen.count, &rest.trimmed))
        return HL_OK;
    /* A node whose points all coincide need not be read. */
    if (vec_equal(whole.lo, whole.hi))
        return add_area(self, whole.lo, whole.lo);
    TRY(add_sides(self, whole));
    return browse_expand(&self->facilities, &item->node, meets_trimmed, &rest);
}

hl_status standard_prune(standard *self)
{
    const search *owner = self->owner;
    self->areas.count = self->chosen.count = self->open.count = 0;
    if (is_aggressive(self))
        TRY(open_search_space(self));
    TRY(browse_start(&self->facilities, &owner->facilities, owner->q));
    vec last_point = owner->q;
    browse_item item;
    for (size_t taken = 1; browse_pop(&self->facilities, &item); taken++) {
        if (taken % ENTRIES_PER_SWEEP == 0)
            drop_passed_areas(self, item.distance2);
        const box whole = item.is_point ? (box){item.point.at, item.point.at} : item.node.bounds;
        if (vec_equal(whole.lo, whole.hi)) {
            if (vec_equal(whole.lo, last_point))
                continue;
            last_point = whole.lo;
        }
        TRY(take_entry(self, &item, whole));
    }
    return HL_OK;
}
