/* RANN's `auto` chooses one of three plans, by the factor and the facilities' inner nodes. Every
 * constant here is tuning. */
#include "query/counting/counting.h"
#include "query/rann/rann.h"
#include "rstar/covering_radius.h"
#include "rstar/walk.h"
#include "vortree/cell.h"

/* Counting pays while the facilities near q prune most of the users around them. */
#define MAX_COUNTING_FACTOR 4.5

/* Cells pay up to this factor, unless a maxdist is so many times a leaf's covering radius. */
#define MAX_CELL_FACTOR 24
#define LONG_CELL 3

/* They do not pay with so many facilities to a user. With many users they pay sooner, since the
 * other plans have more boxes of distant users to rule out. */
enum { FACILITIES_PER_USER = 8, MANY_USERS = 1 << 18 };

static double min_cell_factor(uint64_t users)
{
    return users > MANY_USERS ? 1.4 : 2.2;
}

static double area_within(hl_box extent, hl_box window)
{
    return greater(lesser(extent.x1, window.x1) - greater(extent.x0, window.x0), 0) *
           greater(lesser(extent.y1, window.y1) - greater(extent.y0, window.y0), 0);
}

/* Whether the facilities' root covers half of the users' extent. If they keep to a road or a town,
 * distant users are in the answer, and counting would read every facility for them. */
static hl_status covers_users(const search *owner, bool *covers)
{
    const tree_root *root = &owner->facilities.tree->root;
    const hl_box users = tree_extent(owner->users.tree);
    *covers = true;
    if (root->height == 1)
        return HL_OK;
    node top;
    double area = 0;
    TRY(tree_read(&owner->facilities, root->page, root->height - 1, &top));
    for (size_t i = 0; i < top.boxes.count; i++)
        area += area_within(node_extent(&top, i), users);
    *covers = 2 * area >= area_within(users, users);
    return HL_OK;
}

typedef struct cell_survey {
    const search *owner;
    double least_radius, greatest_maxdist; /* of the leaves that may hold significant facilities */
} cell_survey;

static bool survey_entry(void *context, const node *inner, size_t i)
{
    cell_survey *self = context;
    const double maxdist = maxdist_decode(node_maxdist(inner, i));
    const double free_from = maxdist * (self->owner->factor + 1);
    if (self->greatest_maxdist > LONG_CELL * self->least_radius ||
        box_mindist2(node_box(inner, i), self->owner->q) > free_from * free_from)
        return false;
    if (inner->level > 1)
        return true;
    self->greatest_maxdist = greater(self->greatest_maxdist, maxdist);
    self->least_radius =
        lesser(self->least_radius,
               covering_radius_decode(node_extent(inner, i), inner->covering_radii[i]));
    return false;
}

/* Whether the cells around q are small and alike, so that few of them are significant. */
static hl_status cells_pay(const search *owner, bool *pay)
{
    const hl_layer *layer = owner->query->layer;
    const box frame = box_of_extent(layer->voronoi.frame);
    const subtree users = tree_whole(owner->users.tree);
    *pay = layer->index == HL_VORTREE && owner->factor >= min_cell_factor(users.count) &&
           owner->factor <= MAX_CELL_FACTOR && layer->tree.root.height > 1 &&
           users.count >= layer->voronoi.sites / FACILITIES_PER_USER &&
           box_contains(frame, users.bounds.lo) && box_contains(frame, users.bounds.hi);
    if (!*pay)
        return HL_OK;
    cell_survey survey = {owner, INFINITY, 0};
    TRY(tree_walk(&owner->facilities, &(tree_visitor){survey_entry, .context = &survey}));
    *pay = survey.greatest_maxdist <= LONG_CELL * survey.least_radius;
    return HL_OK;
}

hl_status rann_auto(search *owner)
{
    if (owner->factor == 1 || owner->users.tree->root.height == 0 ||
        owner->facilities.tree->root.height == 0)
        return count_users(owner);
    bool by_cells, by_counting = false;
    TRY(cells_pay(owner, &by_cells));
    if (by_cells)
        return rann_voronoi(owner);
    if (owner->factor < MAX_COUNTING_FACTOR)
        TRY(covers_users(owner, &by_counting));
    return by_counting ? count_users(owner) : rann_local(owner);
}
