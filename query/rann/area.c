#include "query/rann/area.h"

/* Tuning: a cut stops this much short of its estimate, so that the exact test usually accepts it.
 */
#define SHORT_OF_EXIT (1 - 0x1p-16)

static pruning_circle circle_of(const search *owner, vec facility)
{
    return (pruning_circle){facility, owner->q, owner->factor};
}

bool area_of_segment(const search *owner, vec a, vec b, pruned_area *area)
{
    if (vec_equal(a, owner->q) || vec_equal(b, owner->q))
        return false;
    const pruning_circle first = circle_of(owner, a), second = circle_of(owner, b);
    const box one = circle_bounds(&first), other = circle_bounds(&second);
    *area = (pruned_area){
        {box_nearest(one, other.lo), box_nearest(one, other.hi)}, {a, b}, vec_equal(a, b) ? 1 : 2};
    return boxes_meet(one, other);
}

static inline bool area_holds(const search *owner, const pruned_area *area, vec location)
{
    if (!boxes_meet(area->bounds, (box){location, location}))
        return false;
    for (unsigned i = 0; i < area->end_count; i++) {
        const pruning_circle circle = circle_of(owner, area->ends[i]);
        if (!circle_holds(&circle, location))
            return false;
    }
    return true;
}

/* Moves a side from a to b, which the area holds, inward by less than the box's depth. The distance
 * is estimated, and then both new ends are tested exactly: the area is convex, so it holds all the
 * strip between the old side and the new. If the test fails, the side stays. Returns the new a. */
static vec advance_side(const search *owner, const pruned_area *area, vec a, vec b, vec inward,
                        double depth)
{
    for (unsigned i = 0; i < area->end_count; i++) {
        const pruning_circle circle = circle_of(owner, area->ends[i]);
        depth =
            lesser(depth, lesser(circle_exit(&circle, a, inward), circle_exit(&circle, b, inward)));
    }
    const vec step = vec_times(inward, depth * SHORT_OF_EXIT);
    vec new_a = vec_plus(a, step), new_b = vec_plus(b, step);
    /* The exact predicates take only coordinates that could be stored. */
    const bool confirmed = metric_admit(HL_PLANE, &new_a.x, &new_a.y) == HL_OK &&
                           metric_admit(HL_PLANE, &new_b.x, &new_b.y) == HL_OK &&
                           area_holds(owner, area, new_a) && area_holds(owner, area, new_b);
    return confirmed ? new_a : a;
}

bool area_trim(const search *owner, const pruned_area *area, box *entry)
{
    const vec sw = entry->lo, ne = entry->hi, se = {ne.x, sw.y, 0}, nw = {sw.x, ne.y, 0};
    const bool has_sw = area_holds(owner, area, sw);
    if (vec_equal(sw, ne))
        return !has_sw;
    const bool has_ne = area_holds(owner, area, ne);
    if (!has_sw && !has_ne)
        return true;
    const bool has_se = area_holds(owner, area, se), has_nw = area_holds(owner, area, nw);
    if (has_sw && has_ne && has_se && has_nw)
        return false;
    const vec size = vec_minus(ne, sw);
    if (has_sw && has_nw)
        entry->lo.x = advance_side(owner, area, sw, nw, (vec){1, 0, 0}, size.x).x;
    if (has_se && has_ne)
        entry->hi.x = advance_side(owner, area, se, ne, (vec){-1, 0, 0}, size.x).x;
    if (has_sw && has_se)
        entry->lo.y = advance_side(owner, area, sw, se, (vec){0, 1, 0}, size.y).y;
    if (has_nw && has_ne)
        entry->hi.y = advance_side(owner, area, nw, ne, (vec){0, -1, 0}, size.y).y;
    return true;
}

bool prune_entry(const search *owner, const pruned_area *areas, const size_t *chosen, size_t count,
                 box *entry)
{
    while (count-- > 0) {
        const pruned_area *area = &areas[chosen[count]];
        if (boxes_meet(area->bounds, *entry) && !area_trim(owner, area, entry))
            return false;
    }
    return true;
}
