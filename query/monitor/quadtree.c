#include "query/monitor/quadtree.h"

/* Whether a query may have a user of the cell. The second test asks if the centre's k nearest beat
 * it all over the cell, which tells apart the facilities of a distant town. */
static bool matters(const hl_monitor *self, const quad *cell, uint32_t slot)
{
    if (isinf(cell->kth))
        return true;
    const vec q = self->queries.items[slot].at;
    const double query2 = distance2(cell->centre, q), kth = cell->kth + cell->radius,
                 reach = query_maxdist(&self->facilities, kth);
    if (sqrt(query2) > (reach + cell->radius) * SAFETY)
        return false;
    const double span = sqrt(distance2(q, cell->kth_facility)) + cell->spread;
    return query2 <=
           (cell->kth * cell->kth + 2 * cell->radius * span + (reach - kth) * (reach + kth)) *
               SAFETY;
}

static double middle(double lo, double hi)
{
    const double value = (lo + hi) / 2;
    return fabs(value) < 1e-50 ? 0 : value;
}

static hl_status add_cell(hl_monitor *self, hl_box extent, const quad *parent)
{
    const slot_list *inherited = parent ? &parent->queries : NULL;
    quadtree *tree = self->state;
    const hl_metric metric = self->facilities.metric;
    const double x = middle(extent.x0, extent.x1), y = middle(extent.y0, extent.y1);
    const double half_diagonal = sqrt(box_maxdist2(box_of_extent(extent), (vec){x, y, 0}));
    quad cell = {extent, .first_user = NO_INDEX, .centre = metric_position(metric, x, y),
                 .radius = straight_at_most(metric, half_diagonal * SAFETY), .kth = INFINITY};
    if (self->facilities.limit <= self->layer->tree.root.points) {
        nearest_facilities nearest;
        const double most = parent ? kth_at_most(parent, cell.centre, parent->radius) : INFINITY;
        TRY(finder_search(&tree->finder, self, x, y, cell.centre, most * SAFETY, &nearest));
        cell.kth = sqrt(distance2(nearest.kth, cell.centre));
        cell.kth_facility = nearest.kth;
        cell.spread = nearest.spread;
    }
    TRY(ARRAY_PUSH(tree->cells, cell));
    TRY(ARRAY_PUSH(tree->first_child, 0));
    quad *added = &tree->cells.items[tree->cells.count - 1];
    for (size_t i = 0; i < (inherited ? inherited->count : self->queries.count); i++) {
        const uint32_t slot = inherited ? inherited->items[i] : (uint32_t)i;
        if (self->queries.items[slot].serial != 0 && matters(self, added, slot))
            TRY(ARRAY_PUSH(added->queries, slot));
    }
    return HL_OK;
}

static void clear_cells(quadtree *tree)
{
    for (size_t i = 0; i < tree->cells.count; i++)
        mem_free(tree->cells.items[i].queries.items);
    tree->cells.count = tree->first_child.count = 0;
}

void quadtree_remove_user(hl_monitor *self, uint32_t user)
{
    quadtree *tree = self->state;
    uint32_t *cell = &self->users.items[user].cell;
    if (*cell != NO_INDEX)
        user_list_remove(tree->links.items, &tree->cells.items[*cell].first_user, user);
    *cell = NO_INDEX;
}

static void enter_cell(hl_monitor *self, uint32_t user, uint32_t cell)
{
    quadtree *tree = self->state;
    user_list_add(tree->links.items, &tree->cells.items[cell].first_user, user);
    self->users.items[user].cell = cell;
}

/* The users keep their safe boxes, which all lie within the new root. */
static hl_status reset_tree(hl_monitor *self, hl_box extent)
{
    clear_cells(self->state);
    TRY(add_cell(self, extent, NULL));
    for (uint32_t user = 0; user < self->users.count; user++)
        if (self->users.items[user].cell != NO_INDEX)
            enter_cell(self, user, 0);
    return HL_OK;
}

static hl_box square_around(hl_box extent)
{
    const double half = greater(extent.x1 - extent.x0, extent.y1 - extent.y0),
                 most = HL_MAX_COORDINATE;
    const double x = middle(extent.x0, extent.x1), y = middle(extent.y0, extent.y1);
    return (hl_box){
        greater(lesser(x - half, extent.x0), -most), greater(lesser(y - half, extent.y0), -most),
        lesser(greater(x + half, extent.x1), most), lesser(greater(y + half, extent.y1), most)};
}

hl_status quadtree_open(hl_monitor *self)
{
    if (self->facilities.metric == HL_SPHERE)
        return reset_tree(self, (hl_box){-360, -90, 360, 90});
    return reset_tree(self, square_around(hl_layer_describe(self->layer).bbox));
}

void quadtree_close(hl_monitor *self)
{
    quadtree *tree = self->state;
    clear_cells(tree);
    mem_free(tree->cells.items);
    mem_free(tree->first_child.items);
    mem_free(tree->undecided.items);
    mem_free(tree->safe_boxes.items);
    mem_free(tree->links.items);
    finder_release(&tree->finder);
}

/* Adds a query to the cells where it matters, or takes it out of them and of their users. */
static hl_status update_cells(hl_monitor *self, uint32_t index, uint32_t slot, bool adding)
{
    quadtree *tree = self->state;
    quad *cell = &tree->cells.items[index];
    if (!matters(self, cell, slot))
        return HL_OK;
    for (uint32_t user = cell->first_user; user != NO_INDEX; user = tree->links.items[user].next) {
        if (adding) {
            TRY(users_mark_stale(self, user));
            self->users.items[user].cell = NO_INDEX;
        } else {
            users_forget_query(self, user, slot);
        }
    }
    if (adding)
        cell->first_user = NO_INDEX;
    const uint32_t first_child = tree->first_child.items[index];
    for (uint32_t child = 0; first_child != 0 && child < 4; child++)
        TRY(update_cells(self, first_child + child, slot, adding));
    if (first_child == 0 && adding)
        return ARRAY_PUSH(cell->queries, slot);
    slot_list_remove(&cell->queries, slot);
    return HL_OK;
}

hl_status quadtree_watch(hl_monitor *self, uint32_t slot)
{
    return update_cells(self, 0, slot, true);
}

void quadtree_unwatch(hl_monitor *self, uint32_t slot)
{
    (void)update_cells(self, 0, slot, false);
}

hl_status quadtree_split(hl_monitor *self, uint32_t index)
{
    quadtree *tree = self->state;
    if (tree->cells.count > quadtree_most_cells(self))
        return reset_tree(self, tree->cells.items[0].extent);
    const quad parent = tree->cells.items[index];
    const hl_box whole = parent.extent;
    const double x = middle(whole.x0, whole.x1), y = middle(whole.y0, whole.y1);
    const uint32_t first = (uint32_t)tree->cells.count;
    for (unsigned child = 0; child < 4; child++)
        TRY(add_cell(self,
                     (hl_box){child & 1 ? x : whole.x0, child & 2 ? y : whole.y0,
                              child & 1 ? whole.x1 : x, child & 2 ? whole.y1 : y},
                     &parent));
    mem_free(parent.queries.items);
    tree->cells.items[index].queries = (slot_list){0};
    tree->first_child.items[index] = first;
    return HL_OK;
}

hl_status quadtree_find_leaf(hl_monitor *self, uint32_t index)
{
    quadtree *tree = self->state;
    const moving_user *user = &self->users.items[index];
    uint32_t leaf = user->cell;
    if (leaf == NO_INDEX || !extent_holds(tree->cells.items[leaf].extent, user)) {
        const hl_box root = tree->cells.items[0].extent;
        leaf = 0;
        if (!extent_holds(root, user))
            TRY(reset_tree(self, square_around((hl_box){
                                     lesser(root.x0, user->x), lesser(root.y0, user->y),
                                     greater(root.x1, user->x), greater(root.y1, user->y)})));
    }
    const hl_box extent = tree->cells.items[leaf].extent;
    double xs[] = {extent.x0, extent.x1}, ys[] = {extent.y0, extent.y1};
    while (tree->first_child.items[leaf] != 0) {
        const double x = middle(xs[0], xs[1]), y = middle(ys[0], ys[1]);
        const bool right = user->x >= x, upper = user->y >= y;
        xs[!right] = x;
        ys[!upper] = y;
        leaf = tree->first_child.items[leaf] + right + 2U * upper;
    }
    if (leaf != user->cell) {
        TRY(ARRAY_RESERVE(tree->safe_boxes, self->users.count));
        TRY(ARRAY_RESERVE(tree->links, self->users.count));
        quadtree_remove_user(self, index);
        enter_cell(self, index, leaf);
    }
    return HL_OK;
}
