/* `auto` with safe zones, which are for RANN on the plane. */
#include "geometry/pruning_circle.h"
#include "query/monitor/quadtree.h"

/* Tuning: a cell's greatest radius, in distances to a user's second nearest location. */
enum { ZONE_CELL_RADIUS = 6 };

/* Decides the cell's queries by the nearest facility, and finds how far the user may go. Within
 * that facility's pruning circle it stays out of an answer. To stay in one it must keep out of
 * that circle and of those of all the other facilities, which are at least `next` away. */
static hl_status decide_with_radius(hl_monitor *self, const moving_user *user,
                                    const slot_list *queries)
{
    const vec at = {user->x, user->y, 0};
    const double factor = self->facilities.factor;
    nearest_facilities nearest;
    TRY(finder_search(&((quadtree *)self->state)->finder, self, at.x, at.y, at, INFINITY,
                      &nearest));
    const double first = factor * sqrt(distance2(at, nearest.kth));
    double radius = INFINITY;
    for (size_t i = 0; i < queries->count; i++) {
        const pruning_circle circle = {nearest.kth, self->queries.items[queries->items[i]].at,
                                       factor};
        const double distance = sqrt(distance2(at, circle.q));
        if (!circle_holds(&circle, at)) {
            TRY(ARRAY_PUSH(self->found, queries->items[i]));
            const double gap = factor * nearest.next / SAFETY - distance * SAFETY;
            radius = lesser(radius, greater(gap, 0) / ((1 + factor) * SAFETY));
        }
        const double gap =
            greater(first / SAFETY - distance * SAFETY, distance / SAFETY - first * SAFETY);
        if (gap < radius * (1 + factor) * SAFETY)
            radius = lesser(radius, circle_clearance(&circle, at));
    }
    self->safe_radius = radius;
    return HL_OK;
}

static bool is_same_box(hl_box a, hl_box b)
{
    return a.x0 == b.x0 && a.y0 == b.y0 && a.x1 == b.x1 && a.y1 == b.y1;
}

/* A safe zone ends at its cell's edge, so cells stay a few facilities wide. Those without queries
 * split too, so that a new query takes the zones of few users. A cell is tried ever more seldom. */
static hl_status split_for_zones(hl_monitor *self, const moving_user *user)
{
    quadtree *tree = self->state;
    quad *cell = &tree->cells.items[user->cell];
    const uint32_t visits = ++cell->visits;
    if (visits < VISITS_BEFORE_SPLIT || (visits & (visits - 1)) != 0 || !can_be_split(cell->extent))
        return HL_OK;
    nearest_facilities nearest;
    TRY(finder_search(&tree->finder, self, user->x, user->y, (vec){user->x, user->y, 0}, INFINITY,
                      &nearest));
    return nearest.next > 0 && cell->radius > ZONE_CELL_RADIUS * nearest.next
               ? quadtree_split(self, user->cell)
               : HL_OK;
}

/* A safe zone is the part of a disc within the user's cell. */
static hl_status evaluate_with_zone(hl_monitor *self, uint32_t index)
{
    quadtree *tree = self->state;
    const moving_user *user = &self->users.items[index];
    TRY(quadtree_find_leaf(self, index));
    const quad *cell = &tree->cells.items[user->cell];
    hl_box *bounds = &tree->safe_boxes.items[index];
    safe_disc *disc = &self->discs.items[index];
    if (disc->radius >= 0 && !is_same_box(*bounds, cell->extent))
        disc->radius = -1; /* the zone is new even if its disc is not */
    *bounds = cell->extent;
    self->safe_radius = INFINITY;
    if (isinf(cell->kth))
        return monitor_verify_all(self, user);
    if (cell->queries.count > 0)
        TRY(decide_with_radius(self, user, &cell->queries));
    return split_for_zones(self, user);
}

static void describe_zone(const hl_monitor *self, uint32_t index, hl_safe_zone *zone)
{
    zone->box = ((const quadtree *)self->state)->safe_boxes.items[index];
}

const monitor_algorithm monitor_auto_with_zones = {
    QUADTREE_ALGORITHM, .evaluate = evaluate_with_zone, .describe_zone = describe_zone};
