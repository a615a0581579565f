/* The quadtree of `auto`, which grows where users move near queries.
 *
 * The distance to the k-th nearest facility changes no faster than the location does. So one kNN
 * query at a cell's centre bounds it all over the cell, whatever the query: that lists the queries
 * that can matter there, and decides most of them for a user. Most cells list none. */
#ifndef QUERY_MONITOR_QUADTREE_H
#define QUERY_MONITOR_QUADTREE_H

#include "query/monitor/nearest.h"
#include "query/monitor/user_list.h"

/* Tuning; no answer depends on these. A split costs four kNN queries, so a cell must first be
 * visited a few times. The tree is rebuilt when it has too many cells for its queries and users,
 * which drops the cells of unwatched queries. */
enum { VISITS_BEFORE_SPLIT = 8 };
enum { SPARE_CELLS = 1 << 15, CELLS_PER_QUERY = 512, USERS_PER_CELL = 2, MAX_CELLS = 1 << 22 };

/* Needed for correctness, and derived in README.md. SAFETY covers the rounding in a sum of a few
 * distances. */
#define SAFETY (1 + 0x1p-44)

typedef struct quad {
    hl_box extent;
    uint32_t visits;
    uint32_t first_user; /* of those whose safe box was drawn in this cell */
    size_t cost;         /* of its undecided queries, in tests of a query's neighbours */
    slot_list queries;   /* of a leaf */
    vec centre;
    double radius; /* of a ball around the centre that holds the cell */
    double kth;    /* the centre's k-th nearest distance; infinite with fewer than k facilities */
    vec kth_facility;
    double spread; /* of the centre's k nearest around that facility */
} quad;

typedef struct quadtree {
    ARRAY(quad) cells;
    slot_list
        first_child; /* by cell, and 0 for a leaf; kept apart, so that a descent reads little */
    slot_list undecided;
    ARRAY(hl_box) safe_boxes; /* by user: a box within which its answers do not change */
    ARRAY(user_link) links;   /* by user */
    nearest_finder finder;
} quadtree;

static inline bool compares_arcs(const search *rules)
{
    return rules->metric == HL_SPHERE && rules->factor > 1;
}

static inline double stretch_for(const search *rules, double distance2)
{
    return compares_arcs(rules) ? arc_stretch(distance2) : 1;
}

/* A query farther than this from a user with this k-th nearest distance cannot have it. */
static inline double query_maxdist(const search *rules, double kth)
{
    return kth * rules->factor * stretch_for(rules, kth * kth) * SAFETY;
}

/* Bounds the k-th nearest distance of a place by the k nearest of a cell's centre. */
static inline double kth_at_most(const quad *cell, vec at, double off_centre)
{
    if (isinf(cell->kth))
        return INFINITY;
    return lesser(cell->kth + off_centre,
                  sqrt(distance2(at, cell->kth_facility) + 2 * off_centre * cell->spread));
}

static inline bool extent_holds(hl_box extent, const moving_user *user)
{
    return (user->x >= extent.x0) & (user->x <= extent.x1) & (user->y >= extent.y0) &
           (user->y <= extent.y1);
}

static inline bool can_be_split(hl_box extent)
{
    const double size = fabs(extent.x0) + fabs(extent.y0) + 1e-30;
    return (extent.x1 - extent.x0) + (extent.y1 - extent.y0) > size * 0x1p-40;
}

static inline size_t quadtree_most_cells(const hl_monitor *self)
{
    return MIN(SPARE_CELLS + CELLS_PER_QUERY * self->query_index.count +
                   self->users.count / USERS_PER_CELL,
               MAX_CELLS);
}

hl_status quadtree_open(hl_monitor *self);
void quadtree_close(hl_monitor *self);
hl_status quadtree_watch(hl_monitor *self, uint32_t slot);
void quadtree_unwatch(hl_monitor *self, uint32_t slot);
void quadtree_remove_user(hl_monitor *self, uint32_t user);

/* Lists a user in the leaf that holds it, and sets its cell. */
hl_status quadtree_find_leaf(hl_monitor *self, uint32_t index);

/* Splits a leaf, or rebuilds the tree if that has too many cells. */
hl_status quadtree_split(hl_monitor *self, uint32_t index);

/* The members of a monitor_algorithm that are the same with and without safe zones. */
#define QUADTREE_ALGORITHM                                                                         \
    .name = "auto", .for_rann = true, .updates_users = true, .state_size = sizeof(quadtree),       \
    .open = quadtree_open, .close = quadtree_close, .watch = quadtree_watch,                       \
    .unwatch = quadtree_unwatch, .remove = quadtree_remove_user

#endif
