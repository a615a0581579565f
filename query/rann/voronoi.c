/* Voronoi RANN (Hidayat et al., Algorithm 3). Only users in the cells of significant facilities can
 * be in the answer, and there only the cell's own pruning circle counts (Lemma 5).
 *
 * The paper keeps a list of users for each cell. Here they are found in the users' tree, so that
 * the answer stays right whichever layer changes. */
#include <stdlib.h>

#include "query/rann/rann.h"
#include "query/voronoi/significant.h"
#include "rstar/walk.h"
#include "vortree/locate.h"

/* Tuning: the number of cells whose users are looked for in one walk. */
enum { CELLS_AT_ONCE = 256 };

typedef struct open_cell {
    vec site;
    cell_bounds bounds;
    size_t first_neighbour, neighbour_count;
} open_cell;

typedef struct cell_search {
    search *owner;
    box frame;
    significant_search significant;
    ARRAY(open_cell) cells;
    box extent; /* of all those cells */
    ARRAY(vec) neighbours;
    ARRAY(stored_point) aside; /* users on the edge of a cell, or outside the frame */
    voronoi_site guide;        /* nearest to the last user outside the frame */
    site_ring ring;
} cell_search;

static void release_search(void *scratch)
{
    cell_search *self = scratch;
    significant_release(&self->significant);
    mem_free(self->cells.items);
    mem_free(self->neighbours.items);
    mem_free(self->aside.items);
    mem_free(self->ring.items);
}

static const scratch_kind search_kind = {sizeof(cell_search), release_search};

static bool meets_a_cell(void *context, const node *inner, size_t i)
{
    const cell_search *self = context;
    const box users = node_box(inner, i);
    for (size_t c = 0; c < self->cells.count && boxes_meet(users, self->extent); c++)
        if (boxes_meet(users, box_of_extent(self->cells.items[c].bounds.extent)))
            return true;
    return false;
}

static hl_status try_user(cell_search *self, const open_cell *cell, const stored_point *user)
{
    search *owner = self->owner;
    int side = -1;
    for (size_t n = 0; n < cell->neighbour_count && side <= 0; n++)
        side = MAX(side, compare_distances(user->at, cell->site,
                                           self->neighbours.items[cell->first_neighbour + n]));
    if (side > 0 || !box_contains(self->frame, user->at))
        return HL_OK;
    search_counters(owner)->candidates++;
    if (circle_holds(&(pruning_circle){cell->site, owner->q, owner->factor}, user->at))
        return HL_OK;
    return side == 0 ? ARRAY_PUSH(self->aside, *user) : answer_add(owner, user);
}

static hl_status scan_users(void *context, const node *leaf)
{
    cell_search *self = context;
    const kernel_set *kernels = kernels_chosen();
    const size_t count = leaf->boxes.count;
    double distances[count + LANE_SLACK];
    uint32_t near[count + LANE_SLACK];
    for (const open_cell *cell = self->cells.items; cell < self->cells.items + self->cells.count;
         cell++) {
        (void)kernels->distances(&leaf->boxes, cell->site, distances);
        const size_t found = kernels->select_up_to(
            distances, count, cell->bounds.maxdist * cell->bounds.maxdist * SURELY_ABOVE, near);
        for (size_t i = 0; i < found; i++) {
            const stored_point user = node_point(leaf, near[i]);
            TRY(try_user(self, cell, &user));
        }
    }
    return HL_OK;
}

static hl_status find_users(cell_search *self)
{
    if (self->cells.count == 0)
        return HL_OK;
    search_phase(self->owner, HL_PHASE_FILTERING);
    TRY(tree_walk(&self->owner->users, &(tree_visitor){meets_a_cell, scan_users, .context = self}));
    self->cells.count = self->neighbours.count = 0;
    search_phase(self->owner, HL_PHASE_PRUNING);
    return HL_OK;
}

static hl_status add_cell(void *context, const voronoi_site *centre, const site_list *ring,
                          const cell_bounds *bounds)
{
    cell_search *self = context;
    const size_t first = self->neighbours.count;
    for (size_t i = 0; i < ring->count; i++)
        if (ring->items[i].ref != NO_SITE)
            TRY(ARRAY_PUSH(self->neighbours, ring->items[i].at));
    const box extent = box_of_extent(bounds->extent);
    self->extent = self->cells.count == 0
                       ? extent
                       : box_including(box_including(self->extent, extent.lo), extent.hi);
    TRY(ARRAY_PUSH(self->cells,
                   (open_cell){centre->at, *bounds, first, self->neighbours.count - first}));
    return self->cells.count == CELLS_AT_ONCE ? find_users(self) : HL_OK;
}

static int compare_keys(const void *a, const void *b)
{
    const int64_t first = ((const stored_point *)a)->key, second = ((const stored_point *)b)->key;
    return (first > second) - (first < second);
}

/* A user on an edge was found by each of its cells. */
static hl_status add_users_on_edges(cell_search *self)
{
    const stored_point *users = self->aside.items;
    if (self->aside.count > 1)
        qsort(self->aside.items, self->aside.count, sizeof *users, compare_keys);
    for (size_t i = 0; i < self->aside.count; i++)
        if (i == 0 || users[i].key != users[i - 1].key)
            TRY(answer_add(self->owner, &users[i]));
    return HL_OK;
}

static bool leaves_frame(void *context, const node *inner, size_t i)
{
    const cell_search *self = context;
    const box users = node_box(inner, i);
    const pruning_circle circle = {self->guide.at, self->owner->q, self->owner->factor};
    return !(box_contains(self->frame, users.lo) && box_contains(self->frame, users.hi)) &&
           !(self->guide.ref != NO_SITE && circle_holds_box(&circle, users));
}

/* Stored maxdists do not apply outside the frame, so each user there finds its nearest site. */
static hl_status try_outside_users(void *context, const node *leaf)
{
    cell_search *self = context;
    search *owner = self->owner;
    self->aside.count = 0;
    for (size_t i = 0; i < leaf->boxes.count; i++)
        if (!box_contains(self->frame, node_position(leaf, i)))
            TRY(ARRAY_PUSH(self->aside, node_point(leaf, i)));
    for (size_t i = 0; i < self->aside.count; i++) {
        const stored_point *user = &self->aside.items[i];
        if (i > 0 &&
            circle_holds(&(pruning_circle){self->guide.at, owner->q, owner->factor}, user->at))
            continue;
        search_counters(owner)->candidates++;
        search_counters(owner)->verified++;
        TRY(site_nearest(&owner->facilities, user->at, &self->guide, &self->ring));
        if (!circle_holds(&(pruning_circle){self->guide.at, owner->q, owner->factor}, user->at))
            TRY(answer_add(owner, user));
    }
    return HL_OK;
}

hl_status rann_voronoi(search *owner)
{
    if (owner->users.tree->root.height == 0)
        return HL_OK;
    const subtree users = tree_whole(owner->users.tree);
    if (owner->facilities.tree->root.height == 0)
        return answer_add_subtree(owner, &owner->users, &users);
    cell_search *self = reader_scratch(owner->reader, &search_kind);
    if (!self)
        return HL_NO_MEMORY;
    const hl_box stored = owner->query->layer->voronoi.frame;
    self->owner = owner;
    self->frame = box_of_extent(stored);
    self->cells.count = self->neighbours.count = self->aside.count = 0;
    if (boxes_meet(self->frame, users.bounds)) {
        const hl_box window = {
            greater(stored.x0, users.bounds.lo.x), greater(stored.y0, users.bounds.lo.y),
            lesser(stored.x1, users.bounds.hi.x), lesser(stored.y1, users.bounds.hi.y)};
        TRY(find_significant(&self->significant, &owner->facilities, owner->q, owner->factor,
                             window, add_cell, self));
        TRY(find_users(self));
        TRY(add_users_on_edges(self));
    }
    if (box_contains(self->frame, users.bounds.lo) && box_contains(self->frame, users.bounds.hi))
        return HL_OK;
    search_phase(owner, HL_PHASE_VERIFICATION);
    self->guide.ref = NO_SITE;
    return tree_walk(&owner->users,
                     &(tree_visitor){leaves_frame, try_outside_users, .context = self});
}
