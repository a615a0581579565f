/* RANN monitoring on Voronoi cells (Hidayat et al., Section 4). Each cell has a sigList of the
 * queries that its facility is significant for, and a list of its users. A user's safe zone is the
 * part of its cell within the nearest pruning circle of that list.
 *
 * sigLists are valid only within the diagram's frame. Users beyond it are kept apart and tested
 * against all queries. Cells are in memory only while they have a user or a query. */
#include "query/monitor/monitor.h"
#include "query/monitor/user_list.h"
#include "query/voronoi/significant.h"
#include "vortree/locate.h"

typedef struct live_cell {
    site_ref ref;
    vec facility;
    ARRAY(hl_vertex) rivals;
    slot_list queries;               /* the sigList */
    uint32_t first_user, user_count; /* the count includes those beyond the frame */
} live_cell;

typedef struct cell_index {
    ARRAY(live_cell) cells;
    slot_list free_cells;
    index_map by_site;
    ARRAY(user_link) links;   /* by user */
    ARRAY(bool) beyond_frame; /* by user */
    uint32_t first_beyond;
    significant_search significant;
    site_ring ring;
    site_list neighbours;
    uint32_t watching; /* the query that is being added */
} cell_index;

static hl_status open_index(hl_monitor *self)
{
    ((cell_index *)self->state)->first_beyond = NO_INDEX;
    return HL_OK;
}

static void release_query(void *data)
{
    mem_free(((slot_list *)data)->items);
}

static void close_index(hl_monitor *self)
{
    cell_index *index = self->state;
    for (size_t i = 0; i < index->cells.count; i++) {
        mem_free(index->cells.items[i].rivals.items);
        mem_free(index->cells.items[i].queries.items);
    }
    significant_release(&index->significant);
    void *const blocks[] = {index->cells.items,     index->free_cells.items,   index->by_site.slots,
                            index->links.items,     index->beyond_frame.items, index->ring.items,
                            index->neighbours.items};
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        mem_free(blocks[i]);
}

static hl_status add_cell(cell_index *index, const voronoi_site *centre, const site_list *ring,
                          uint32_t *position)
{
    if (index->free_cells.count == 0) {
        TRY(ARRAY_RESERVE(index->free_cells, index->cells.count + 1));
        TRY(ARRAY_PUSH(index->cells, (live_cell){0}));
        index->free_cells.items[index->free_cells.count++] = (uint32_t)index->cells.count - 1;
    }
    *position = index->free_cells.items[--index->free_cells.count];
    live_cell *cell = &index->cells.items[*position];
    cell->ref = centre->ref;
    cell->facility = centre->at;
    cell->first_user = NO_INDEX;
    cell->rivals.count = 0;
    for (size_t i = 0; i < ring->count; i++)
        if (ring->items[i].ref != NO_SITE)
            TRY(ARRAY_PUSH(cell->rivals, (hl_vertex){ring->items[i].at.x, ring->items[i].at.y}));
    return index_map_add(&index->by_site, (int64_t)centre->ref, *position);
}

static void drop_if_idle(cell_index *index, uint32_t position)
{
    const live_cell *cell = &index->cells.items[position];
    if (cell->user_count > 0 || cell->queries.count > 0)
        return;
    index_map_remove(&index->by_site, (int64_t)cell->ref);
    index->free_cells.items[index->free_cells.count++] = position;
}

static uint32_t *list_head(cell_index *index, uint32_t cell, bool beyond_frame)
{
    return beyond_frame ? &index->first_beyond : &index->cells.items[cell].first_user;
}

static void remove_user(hl_monitor *self, uint32_t user)
{
    cell_index *index = self->state;
    const uint32_t cell = self->users.items[user].cell;
    if (cell == NO_INDEX)
        return;
    user_list_remove(index->links.items, list_head(index, cell, index->beyond_frame.items[user]),
                     user);
    index->cells.items[cell].user_count--;
    drop_if_idle(index, cell);
}

static bool cell_holds(const live_cell *cell, vec at)
{
    for (size_t i = 0; i < cell->rivals.count; i++)
        if (compare_distances(at, (vec){cell->rivals.items[i].x, cell->rivals.items[i].y, 0},
                              cell->facility) < 0)
            return false;
    return true;
}

/* Section 4.4.4: keeps the old cell if it still holds the user. Otherwise searches the tree,
 * with the distance to the old facility as a bound. */
static hl_status find_cell(hl_monitor *self, vec at, uint32_t *position)
{
    cell_index *index = self->state;
    const tree_view *view = &self->facilities.facilities;
    voronoi_site nearest = {NO_SITE};
    if (*position != NO_INDEX) {
        const live_cell *old = &index->cells.items[*position];
        if (cell_holds(old, at))
            return HL_OK;
        nearest = (voronoi_site){old->ref, .at = old->facility};
    }
    TRY(site_nearest_by_tree(view, at, &nearest));
    *position = index_map_get(&index->by_site, (int64_t)nearest.ref);
    if (*position != NO_INDEX)
        return HL_OK;
    TRY(site_read(view->pages, nearest.ref, &nearest, &index->ring));
    TRY(sites_read(view->pages, &index->ring, &index->neighbours));
    return add_cell(index, &nearest, &index->neighbours, position);
}

/* Without facilities there are no cells, and every user is in every answer, wherever it goes. */
static bool is_empty(const hl_monitor *self)
{
    return self->layer->tree.root.height == 0;
}

/* Algorithm 4. */
static hl_status evaluate(hl_monitor *self, uint32_t user)
{
    cell_index *index = self->state;
    moving_user *moved = &self->users.items[user];
    const vec at = {moved->x, moved->y, 0};
    self->safe_radius = INFINITY;
    if (is_empty(self))
        return monitor_verify_all(self, moved);
    const bool beyond_frame = !box_contains(box_of_extent(self->layer->voronoi.frame), at);
    uint32_t position = moved->cell;
    TRY(ARRAY_RESERVE(index->links, self->users.count));
    TRY(ARRAY_RESERVE(index->beyond_frame, self->users.count));
    TRY(find_cell(self, at, &position));
    if (position != moved->cell || beyond_frame != index->beyond_frame.items[user]) {
        index->cells.items[position].user_count++;
        remove_user(self, user);
        user_list_add(index->links.items, list_head(index, position, beyond_frame), user);
        index->beyond_frame.items[user] = beyond_frame;
        moved->cell = position;
    }
    const live_cell *cell = &index->cells.items[position];
    for (size_t i = 0; i < (beyond_frame ? self->queries.count : cell->queries.count); i++) {
        const uint32_t slot = beyond_frame ? (uint32_t)i : cell->queries.items[i];
        const pruning_circle circle = {cell->facility, self->queries.items[slot].at,
                                       self->facilities.factor};
        if (self->queries.items[slot].serial == 0)
            continue;
        if (!circle_holds(&circle, at))
            TRY(ARRAY_PUSH(self->found, slot));
        self->safe_radius = lesser(self->safe_radius, circle_clearance(&circle, at));
    }
    return HL_OK;
}

/* Evaluating a user again also gives it a safe zone that allows for the new query, which
 * Algorithm 3 omits. */
static hl_status evaluate_listed(hl_monitor *self, uint32_t first)
{
    const cell_index *index = self->state;
    for (uint32_t user = first, next; user != NO_INDEX; user = next) {
        next = index->links.items[user].next;
        TRY(users_evaluate(self, user));
    }
    return HL_OK;
}

static hl_status add_to_sig_list(void *context, const voronoi_site *centre, const site_list *ring,
                                 const cell_bounds *bounds)
{
    (void)bounds;
    hl_monitor *self = context;
    cell_index *index = self->state;
    slot_list *cells = self->queries.items[index->watching].data;
    uint32_t position = index_map_get(&index->by_site, (int64_t)centre->ref);
    if (position == NO_INDEX)
        TRY(add_cell(index, centre, ring, &position));
    TRY(ARRAY_PUSH(*cells, position));
    TRY(ARRAY_PUSH(index->cells.items[position].queries, index->watching));
    return evaluate_listed(self, index->cells.items[position].first_user);
}

/* Algorithm 3. */
static hl_status watch(hl_monitor *self, uint32_t slot)
{
    cell_index *index = self->state;
    const watched_query *query = &self->queries.items[slot];
    index->watching = slot;
    self->users_are_stale |= is_empty(self);
    TRY(find_significant(&index->significant, &self->facilities.facilities, query->at,
                         self->facilities.factor, self->layer->voronoi.frame, add_to_sig_list,
                         self));
    return evaluate_listed(self, index->first_beyond);
}

static void forget_listed(hl_monitor *self, uint32_t first, uint32_t slot)
{
    const cell_index *index = self->state;
    for (uint32_t user = first; user != NO_INDEX; user = index->links.items[user].next)
        users_forget_query(self, user, slot);
}

/* Section 4.4.3. Safe zones could grow, but are left as they are. */
static void unwatch(hl_monitor *self, uint32_t slot)
{
    cell_index *index = self->state;
    const slot_list *cells = self->queries.items[slot].data;
    for (size_t i = 0; i < cells->count; i++) {
        live_cell *cell = &index->cells.items[cells->items[i]];
        slot_list_remove(&cell->queries, slot);
        forget_listed(self, cell->first_user, slot);
        drop_if_idle(index, cells->items[i]);
    }
    forget_listed(self, index->first_beyond, slot);
    self->users_are_stale |= is_empty(self);
}

static void describe_zone(const hl_monitor *self, uint32_t user, hl_safe_zone *zone)
{
    const cell_index *index = self->state;
    zone->box =
        (hl_box){-HL_MAX_COORDINATE, -HL_MAX_COORDINATE, HL_MAX_COORDINATE, HL_MAX_COORDINATE};
    if (is_empty(self))
        return;
    const live_cell *cell = &index->cells.items[self->users.items[user].cell];
    if (!index->beyond_frame.items[user])
        zone->box = self->layer->voronoi.frame;
    zone->facility = (hl_vertex){cell->facility.x, cell->facility.y};
    zone->rivals = cell->rivals.items;
    zone->rival_count = cell->rivals.count;
}

const monitor_algorithm monitor_voronoi = {.name = "voronoi",
                                           .for_rann = true,
                                           .planar = true,
                                           .needs_vortree = true,
                                           .updates_users = true,
                                           .state_size = sizeof(cell_index),
                                           .query_size = sizeof(slot_list),
                                           .open = open_index,
                                           .close = close_index,
                                           .release_query = release_query,
                                           .watch = watch,
                                           .unwatch = unwatch,
                                           .evaluate = evaluate,
                                           .remove = remove_user,
                                           .describe_zone = describe_zone};
