/* Monitoring on a quadtree that grows where users move near queries.
 *
 * The distance to the k-th nearest facility changes no faster than the location does. So one kNN
 * query at a cell's centre bounds it all over the cell, whatever the query: that lists the queries
 * that can matter there, and decides most of them for a user. Most cells list none. */
#include "query/monitor/monitor.h"

/* Tuning; no answer depends on these. A split costs four kNN queries, so a cell must first be
 * visited a few times. The tree is rebuilt when it has too many cells for its queries, which drops
 * the cells of unwatched ones. */
enum { VISITS_BEFORE_SPLIT = 8, SPARE_CELLS = 1 << 15, CELLS_PER_QUERY = 512, MAX_CELLS = 1 << 22 };

/* Needed for correctness, and derived in README.md. SAFETY covers the rounding in a sum of a few
 * distances. */
#define SAFETY (1 + 0x1p-44)

typedef struct quad {
    hl_box extent;
    uint32_t first_child; /* 0 for a leaf */
    uint32_t visits;
    slot_list queries; /* of a leaf */
    vec centre;
    double radius; /* of a ball around the centre that holds the cell */
    double kth;    /* the centre's k-th nearest distance; infinite with fewer than k facilities */
} quad;

typedef struct quadtree {
    ARRAY(quad) cells;
    slot_list undecided;
    ARRAY(hl_box) safe_boxes; /* by user: a box within which its answers do not change */
} quadtree;

static const hl_box empty_box = {1, 1, 0, 0};

/* A query at this squared distance has the user in its answer if the user's k-th nearest
 * distance is at least the value returned. Distances on the sphere are chords. */
static double min_kth_distance(const search *rules, double distance2)
{
    return sqrt(distance2) * (rules->metric == HL_SPHERE ? arc_stretch(distance2) : 1) /
           rules->factor;
}

/* A query farther than this from a user with this k-th nearest distance cannot have it. */
static double query_maxdist(const search *rules, double kth)
{
    return kth * rules->factor *
           (rules->metric == HL_SPHERE && rules->factor > 1 ? arc_stretch(kth * kth) : 1) * SAFETY;
}

static bool matters(const hl_monitor *self, const quad *cell, uint32_t slot)
{
    const double distance = sqrt(distance2(cell->centre, self->queries.items[slot].at));
    return distance <=
           (query_maxdist(&self->facilities, cell->kth + cell->radius) + cell->radius) * SAFETY;
}

static double middle(double lo, double hi)
{
    const double value = (lo + hi) / 2;
    return fabs(value) < 1e-50 ? 0 : value;
}

static hl_status add_cell(hl_monitor *self, hl_box extent, const slot_list *inherited)
{
    quadtree *tree = self->state;
    const hl_metric metric = self->facilities.metric;
    const double x = middle(extent.x0, extent.x1), y = middle(extent.y0, extent.y1);
    quad cell = {extent, .centre = metric_position(metric, x, y)};
    cell.radius = sqrt(box_maxdist2((box){{extent.x0, extent.y0, 0}, {extent.x1, extent.y1, 0}},
                                    (vec){x, y, 0})) *
                  SAFETY;
    if (metric == HL_SPHERE)
        cell.radius = cell.radius * (M_PI / 180) + UNIT_VECTOR_ERROR;
    vec kth;
    bool has_kth;
    TRY(monitor_kth_nearest(self, x, y, &kth, &has_kth));
    cell.kth = has_kth ? sqrt(distance2(kth, cell.centre)) : INFINITY;
    TRY(ARRAY_PUSH(tree->cells, cell));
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
    tree->cells.count = 0;
}

/* Users keep their cell numbers, which are only hints and are checked before use. */
static hl_status reset_tree(hl_monitor *self, hl_box extent)
{
    clear_cells(self->state);
    return add_cell(self, extent, NULL);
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

static hl_status open_tree(hl_monitor *self)
{
    if (self->facilities.metric == HL_SPHERE)
        return reset_tree(self, (hl_box){-360, -90, 360, 90});
    return reset_tree(self, square_around(hl_layer_describe(self->layer).bbox));
}

static void close_tree(hl_monitor *self)
{
    quadtree *tree = self->state;
    clear_cells(tree);
    mem_free(tree->cells.items);
    mem_free(tree->undecided.items);
    mem_free(tree->safe_boxes.items);
}

/* Adds a query to the leaves where it matters, or takes it out of them. */
static hl_status update_leaves(hl_monitor *self, uint32_t index, uint32_t slot, bool adding)
{
    quad *cell = &((quadtree *)self->state)->cells.items[index];
    if (!matters(self, cell, slot))
        return HL_OK;
    for (uint32_t child = 0; cell->first_child != 0 && child < 4; child++)
        TRY(update_leaves(self, cell->first_child + child, slot, adding));
    if (cell->first_child == 0 && adding)
        return ARRAY_PUSH(cell->queries, slot);
    slot_list_remove(&cell->queries, slot);
    return HL_OK;
}

static hl_status watch(hl_monitor *self, uint32_t slot)
{
    return update_leaves(self, 0, slot, true);
}

static void unwatch(hl_monitor *self, uint32_t slot)
{
    (void)update_leaves(self, 0, slot, false);
}

static hl_status split(hl_monitor *self, uint32_t index)
{
    quadtree *tree = self->state;
    if (tree->cells.count > MIN(SPARE_CELLS + CELLS_PER_QUERY * self->query_index.count, MAX_CELLS))
        return reset_tree(self, tree->cells.items[0].extent);
    const quad parent = tree->cells.items[index];
    const hl_box whole = parent.extent;
    const double x = middle(whole.x0, whole.x1), y = middle(whole.y0, whole.y1);
    const uint32_t first = (uint32_t)tree->cells.count;
    for (unsigned child = 0; child < 4; child++)
        TRY(add_cell(self,
                     (hl_box){child & 1 ? x : whole.x0, child & 2 ? y : whole.y0,
                              child & 1 ? whole.x1 : x, child & 2 ? whole.y1 : y},
                     &parent.queries));
    mem_free(parent.queries.items);
    tree->cells.items[index].queries = (slot_list){0};
    tree->cells.items[index].first_child = first;
    return HL_OK;
}

static bool is_worth_splitting(quad *cell)
{
    const hl_box extent = cell->extent;
    if (++cell->visits % VISITS_BEFORE_SPLIT != 0 || !(5 * cell->radius > cell->kth))
        return false;
    const double size = fabs(extent.x0) + fabs(extent.y0) + 1e-30;
    return (extent.x1 - extent.x0) + (extent.y1 - extent.y0) > size * 0x1p-40;
}

static bool holds(hl_box extent, const moving_user *user)
{
    return (user->x >= extent.x0) & (user->x <= extent.x1) & (user->y >= extent.y0) &
           (user->y <= extent.y1);
}

static hl_status find_leaf(hl_monitor *self, moving_user *user)
{
    quadtree *tree = self->state;
    if (user->cell >= tree->cells.count || !holds(tree->cells.items[user->cell].extent, user)) {
        const hl_box root = tree->cells.items[0].extent;
        user->cell = 0;
        if (!holds(root, user))
            TRY(reset_tree(self, square_around((hl_box){
                                     lesser(root.x0, user->x), lesser(root.y0, user->y),
                                     greater(root.x1, user->x), greater(root.y1, user->y)})));
    }
    for (const quad *cell; (cell = &tree->cells.items[user->cell])->first_child != 0;)
        user->cell = cell->first_child + (user->x >= middle(cell->extent.x0, cell->extent.x1)) +
                     2U * (user->y >= middle(cell->extent.y0, cell->extent.y1));
    return HL_OK;
}

/* Bounds on the distance from a user to its k-th nearest facility. */
typedef struct kth_bounds {
    double low, high;
} kth_bounds;

static hl_status verify_undecided(hl_monitor *self, const moving_user *user, vec at,
                                  kth_bounds *kth)
{
    const slot_list *undecided = &((const quadtree *)self->state)->undecided;
    const search *rules = &self->facilities;
    if (undecided->count == 0)
        return HL_OK;
    if (undecided->count == 1 && rules->metric == HL_SPHERE)
        return monitor_verify(self, at, undecided->items[0]);
    vec facility;
    bool has_kth; /* always true here: with fewer than k facilities every query is decided */
    TRY(monitor_kth_nearest(self, user->x, user->y, &facility, &has_kth));
    kth->low = kth->high = sqrt(distance2(at, facility));
    for (size_t i = 0; i < undecided->count; i++)
        if (!metric_prunes(rules->metric, at, facility, rules->factor,
                           self->queries.items[undecided->items[i]].at))
            TRY(ARRAY_PUSH(self->found, undecided->items[i]));
    return HL_OK;
}

/* On the plane, a step changes d(user, q) - factor * kth by at most 1 + factor times its length.
 * The box is empty if some query is too close to call. */
static hl_box safe_box_of(const hl_monitor *self, const quad *cell, vec at, kth_bounds kth)
{
    const double factor = self->facilities.factor, low = factor * kth.low / SAFETY,
                 high = factor * kth.high * SAFETY;
    double clearance = INFINITY;
    for (size_t i = 0; i < cell->queries.count; i++) {
        const double distance = sqrt(distance2(at, self->queries.items[cell->queries.items[i]].at));
        clearance = lesser(clearance, greater(low - distance * SAFETY, distance / SAFETY - high));
    }
    /* Less than 1 / sqrt(2) of the step, and less what adding it to a coordinate may round. */
    const double half = 0.7 * clearance / (1 + factor) - (fabs(at.x) + fabs(at.y)) * 0x1p-50;
    if (!(half > 0))
        return empty_box;
    return (hl_box){greater(at.x - half, cell->extent.x0), greater(at.y - half, cell->extent.y0),
                    lesser(at.x + half, cell->extent.x1), lesser(at.y + half, cell->extent.y1)};
}

static hl_status evaluate_candidates(hl_monitor *self, const moving_user *user, hl_box *safe_box)
{
    quadtree *tree = self->state;
    quad *cell = &tree->cells.items[user->cell];
    const search *rules = &self->facilities;
    const vec at = metric_position(rules->metric, user->x, user->y);
    const double off_centre = sqrt(distance2(at, cell->centre)),
                 possible = query_maxdist(rules, cell->kth + off_centre);
    tree->undecided.count = 0;
    for (size_t i = 0; i < cell->queries.count; i++) {
        const uint32_t slot = cell->queries.items[i];
        const double query2 = distance2(at, self->queries.items[slot].at);
        if (query2 > possible * possible)
            continue;
        if ((min_kth_distance(rules, query2) + off_centre) * SAFETY <= cell->kth)
            TRY(ARRAY_PUSH(self->found, slot));
        else
            TRY(ARRAY_PUSH(tree->undecided, slot));
    }
    kth_bounds kth = {cell->kth / SAFETY - off_centre * SAFETY, cell->kth + off_centre};
    TRY(verify_undecided(self, user, at, &kth));
    *safe_box = rules->metric == HL_PLANE ? safe_box_of(self, cell, at, kth) : empty_box;
    /* For a user who stands on the k-th facility, no cell would ever be small enough. */
    return off_centre != cell->kth && is_worth_splitting(cell) ? split(self, user->cell) : HL_OK;
}

static hl_status evaluate(hl_monitor *self, uint32_t index)
{
    quadtree *tree = self->state;
    moving_user *user = &self->users.items[index];
    TRY(ARRAY_RESERVE(tree->safe_boxes, self->users.count));
    TRY(find_leaf(self, user));
    const quad *cell = &tree->cells.items[user->cell];
    tree->safe_boxes.items[index] = cell->extent;
    return cell->queries.count == 0
               ? HL_OK
               : evaluate_candidates(self, user, &tree->safe_boxes.items[index]);
}

/* Most moves stay within the safe box, and need no visit to the tree. */
static bool is_unchanged(const hl_monitor *self, uint32_t index)
{
    return holds(((const quadtree *)self->state)->safe_boxes.items[index],
                 &self->users.items[index]);
}

const monitor_algorithm monitor_auto = {.name = "auto",
                                        .for_rknn = true,
                                        .for_rann = true,
                                        .state_size = sizeof(quadtree),
                                        .open = open_tree,
                                        .close = close_tree,
                                        .watch = watch,
                                        .unwatch = unwatch,
                                        .evaluate = evaluate,
                                        .is_unchanged = is_unchanged};
