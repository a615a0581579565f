/* `auto` without safe zones: the bounds of a user's cell decide most of its queries. */
#include "query/monitor/quadtree.h"

/* Tuning. Costs are in tests of a query's neighbours, which are made only for a few queries. */
enum { SEARCHES_BEFORE_SPLIT = 12, SEARCH_COST = 16, FEW_UNDECIDED = 24 };

/* Needed for correctness, and derived in README.md. */
#define ARC_STEP_ERROR 0x1p-20

/* A query at this squared distance has the user in its answer if the user's k-th nearest
 * distance is at least the value returned. Distances on the sphere are chords. */
static double min_kth_distance(const search *rules, double distance2)
{
    return sqrt(distance2) * stretch_for(rules, distance2) / rules->factor;
}

static void release_query(void *data)
{
    mem_free(((query_neighbours *)data)->items);
}

/* Far from a road or a shore, answers are slivers, and only much smaller cells avoid them. */
static bool has_paid_for_split(const hl_monitor *self, const quad *cell)
{
    const quadtree *tree = self->state;
    return cell->cost >= (size_t)SEARCHES_BEFORE_SPLIT * SEARCH_COST &&
           finder_is_in_memory(&tree->finder) &&
           tree->cells.count < quadtree_most_cells(self) / 4 * 3;
}

static bool is_worth_splitting(const hl_monitor *self, quad *cell)
{
    const bool is_large = ++cell->visits % VISITS_BEFORE_SPLIT == 0 && 5 * cell->radius > cell->kth;
    return (is_large || has_paid_for_split(self, cell)) && can_be_split(cell->extent);
}

/* Bounds on the distance from a user to its k-th nearest facility. */
typedef struct kth_bounds {
    double low, high;
    const nearest_facilities *searched; /* NULL if the user needed no search */
} kth_bounds;

/* Drops the undecided queries that their own neighbours prune, up to the first that they do not:
 * that one needs a search, which decides them all. */
static hl_status drop_pruned(hl_monitor *self, vec at)
{
    quadtree *tree = self->state;
    slot_list *undecided = &tree->undecided;
    for (bool pruned = true; pruned && undecided->count > 0; undecided->count -= pruned) {
        const watched_query *query = &self->queries.items[undecided->items[undecided->count - 1]];
        TRY(finder_neighbours_prune(&tree->finder, self, query->data, query->at, at, &pruned));
    }
    return HL_OK;
}

static hl_status verify_undecided(hl_monitor *self, const moving_user *user, vec at,
                                  nearest_facilities *nearest, kth_bounds *kth)
{
    quadtree *tree = self->state;
    const slot_list *undecided = &tree->undecided;
    const search *rules = &self->facilities;
    if (finder_is_in_memory(&tree->finder) && undecided->count <= FEW_UNDECIDED) {
        tree->cells.items[user->cell].cost += undecided->count;
        TRY(drop_pruned(self, at));
    }
    if (undecided->count == 0)
        return HL_OK;
    /* There are k facilities: with fewer, every query is decided. */
    const uint64_t searches = tree->finder.searches;
    TRY(finder_search(&tree->finder, self, user->x, user->y, at, kth->high * SAFETY, nearest));
    kth->searched = nearest;
    tree->cells.items[user->cell].cost += tree->finder.searches != searches ? SEARCH_COST : 0;
    const vec facility = nearest->kth;
    kth->low = kth->high = sqrt(distance2(at, facility));
    for (size_t i = 0; i < undecided->count; i++)
        if (!metric_prunes(rules->metric, at, facility, rules->factor,
                           self->queries.items[undecided->items[i]].at))
            TRY(ARRAY_PUSH(self->found, undecided->items[i]));
    return HL_OK;
}

/* How far a user may go. A step changes d(user, q) - factor * kth by at most 1 + factor times its
 * length. A query at the k-th facility keeps the user until the next location overtakes it. */
static double safe_step(const hl_monitor *self, const quad *cell, vec at, kth_bounds kth)
{
    const search *rules = &self->facilities;
    const double high = query_maxdist(rules, kth.high);
    double clearance = INFINITY;
    for (size_t i = 0; i < cell->queries.count && clearance > 0; i++) {
        const vec q = self->queries.items[cell->queries.items[i]].at;
        const double query2 = distance2(at, q), distance = sqrt(query2);
        const double low =
            kth.searched && vec_equal(q, kth.searched->kth) ? kth.searched->next : kth.low;
        clearance = lesser(clearance, greater(low * (rules->factor / SAFETY) -
                                                  distance * stretch_for(rules, query2) * SAFETY,
                                              distance * (1 / SAFETY) - high));
    }
    return clearance / (1 + rules->factor);
}

/* The box is the user's place alone if some query is too close to call. */
static hl_box safe_box_of(const hl_monitor *self, const quad *cell, const moving_user *user,
                          double step)
{
    const double x = user->x, y = user->y;
    if (self->facilities.metric == HL_SPHERE)
        step = (step - (compares_arcs(&self->facilities) ? ARC_STEP_ERROR : UNIT_VECTOR_ERROR)) *
               (180 / M_PI);
    /* Less than 1 / sqrt(2) of the step, and less what adding it to a coordinate may round. */
    const double half = greater(0.7 * step - (fabs(x) + fabs(y)) * 0x1p-50, 0);
    return (hl_box){greater(x - half, cell->extent.x0), greater(y - half, cell->extent.y0),
                    lesser(x + half, cell->extent.x1), lesser(y + half, cell->extent.y1)};
}

static hl_status evaluate_candidates(hl_monitor *self, const moving_user *user, hl_box *safe_box)
{
    quadtree *tree = self->state;
    quad *cell = &tree->cells.items[user->cell];
    const search *rules = &self->facilities;
    const vec at = metric_position(rules->metric, user->x, user->y);
    const double off_centre = sqrt(distance2(at, cell->centre));
    kth_bounds kth = {cell->kth / SAFETY - off_centre * SAFETY, kth_at_most(cell, at, off_centre),
                      NULL};
    const double possible = query_maxdist(rules, kth.high);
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
    nearest_facilities nearest;
    TRY(verify_undecided(self, user, at, &nearest, &kth));
    *safe_box = safe_box_of(self, cell, user, safe_step(self, cell, at, kth));
    /* For a user who stands on the k-th facility, no cell would ever be small enough. */
    return off_centre != cell->kth && is_worth_splitting(self, cell)
               ? quadtree_split(self, user->cell)
               : HL_OK;
}

static hl_status evaluate(hl_monitor *self, uint32_t index)
{
    quadtree *tree = self->state;
    const moving_user *user = &self->users.items[index];
    TRY(quadtree_find_leaf(self, index));
    const quad *cell = &tree->cells.items[user->cell];
    tree->safe_boxes.items[index] = cell->extent;
    return cell->queries.count == 0
               ? HL_OK
               : evaluate_candidates(self, user, &tree->safe_boxes.items[index]);
}

/* Most moves stay within the safe box, and need no visit to the tree. */
static bool is_unchanged(const hl_monitor *self, uint32_t index)
{
    return extent_holds(((const quadtree *)self->state)->safe_boxes.items[index],
                        &self->users.items[index]);
}

const monitor_algorithm monitor_auto = {QUADTREE_ALGORITHM,
                                        .for_rknn = true,
                                        .query_size = sizeof(query_neighbours),
                                        .release_query = release_query,
                                        .evaluate = evaluate,
                                        .is_unchanged = is_unchanged};
