/* The RANN paper's baseline (Section 5.2.1): influence zones as a grid of pruning circles.
 *
 * A cell lists a query with the circles that overlap it (the c-list; with none, the q-list). If one
 * circle covers the cell, no user there is in the answer, and nothing is listed. */
#include "geometry/pruning_circle.h"
#include "query/monitor/grid.h"
#include "rstar/walk.h"

typedef struct circled_query {
    ARRAY(vec) facilities; /* grouped by cell */
    slot_list cells;
} circled_query;

typedef struct circle_grid {
    grid cells;
    vec *nearest_facility; /* by cell: the facility nearest to its centre; NULL if there are none */
} circle_grid;

static hl_status open_grid(hl_monitor *self)
{
    circle_grid *state = self->state;
    TRY(grid_open(&state->cells, self));
    if (self->layer->tree.root.points == 0)
        return HL_OK;
    const uint32_t count = state->cells.side * state->cells.side;
    state->nearest_facility = mem_alloc(count, sizeof *state->nearest_facility);
    if (!state->nearest_facility)
        return HL_NO_MEMORY;
    for (uint32_t cell = 0; cell < count; cell++) {
        const box bounds = grid_cell_box(&state->cells, cell);
        const vec centre =
            box_nearest(state->cells.bounds, vec_times(vec_plus(bounds.lo, bounds.hi), 0.5));
        bool found;
        TRY(monitor_kth_nearest(self, centre.x, centre.y, &state->nearest_facility[cell], &found));
    }
    return HL_OK;
}

static void unwatch(hl_monitor *self, uint32_t slot)
{
    const circled_query *query = self->queries.items[slot].data;
    grid_remove(&((circle_grid *)self->state)->cells, &query->cells, slot);
}

static void release_query(void *data)
{
    circled_query *query = data;
    mem_free(query->facilities.items);
    mem_free(query->cells.items);
}

static void close_grid(hl_monitor *self)
{
    circle_grid *state = self->state;
    grid_close(&state->cells);
    mem_free(state->nearest_facility);
}

typedef struct overlap_search {
    circled_query *query;
    pruning_circle circle;
    box cell;
    double maxdist2; /* a facility farther than this from the cell prunes none of it */
} overlap_search;

static bool is_near(void *context, const node *self, size_t i)
{
    const overlap_search *looking = context;
    const box entry = node_box(self, i);
    const vec nearest = box_nearest(looking->cell, box_nearest(entry, looking->cell.lo));
    return box_mindist2(entry, nearest) <= looking->maxdist2;
}

static hl_status list_overlaps(void *context, const node *leaf)
{
    overlap_search *self = context;
    for (size_t i = 0; i < leaf->boxes.count; i++) {
        if (!is_near(self, leaf, i))
            continue;
        self->circle.facility = node_position(leaf, i);
        if (circle_holds_box(&self->circle, self->cell))
            return HL_STOPPED;
        if (boxes_meet(circle_bounds(&self->circle), self->cell) &&
            !vec_equal(self->circle.facility, self->circle.q))
            TRY(ARRAY_PUSH(self->query->facilities, self->circle.facility));
    }
    return HL_OK;
}

static hl_status watch(hl_monitor *self, uint32_t slot)
{
    circle_grid *state = self->state;
    circled_query *query = self->queries.items[slot].data;
    const vec q = self->queries.items[slot].at;
    const double factor = self->facilities.factor;
    for (uint32_t cell = 0; cell < state->cells.side * state->cells.side; cell++) {
        const box bounds = grid_cell_box(&state->cells, cell);
        if (state->nearest_facility &&
            circle_holds_box(&(pruning_circle){state->nearest_facility[cell], q, factor}, bounds))
            continue;
        const size_t first = query->facilities.count;
        overlap_search looking = {query,
                                  {.q = q, .factor = factor},
                                  bounds,
                                  box_maxdist2(bounds, q) / (factor * factor) * SURELY_ABOVE};
        const hl_status status =
            tree_walk(&self->facilities.facilities,
                      &(tree_visitor){is_near, list_overlaps, .context = &looking});
        if (status == HL_STOPPED) {
            query->facilities.count = first;
            continue;
        }
        TRY(status);
        if (query->facilities.count >= UINT32_MAX)
            return FAIL(HL_NO_MEMORY, "out of memory for a query's pruning circles; use auto");
        TRY(ARRAY_PUSH(query->cells, cell));
        TRY(ARRAY_PUSH(
            state->cells.cells[cell],
            (grid_entry){slot, (uint32_t)first, (uint32_t)(query->facilities.count - first)}));
    }
    return HL_OK;
}

static hl_status evaluate(hl_monitor *self, uint32_t index)
{
    const grid *cells = &((const circle_grid *)self->state)->cells;
    moving_user *user = &self->users.items[index];
    const vec at = {user->x, user->y, 0};
    const uint32_t cell = user->cell = grid_cell_of(cells, user->x, user->y);
    self->safe_radius = cell == NO_INDEX ? 0 : INFINITY;
    if (cell == NO_INDEX)
        return monitor_verify_all(self, user);
    for (size_t i = 0; i < cells->cells[cell].count; i++) {
        const grid_entry entry = cells->cells[cell].items[i];
        const watched_query *query = &self->queries.items[entry.slot];
        const circled_query *circles = query->data;
        bool pruned = false;
        for (size_t j = 0; j < entry.item_count; j++) {
            const pruning_circle circle = {circles->facilities.items[entry.first_item + j],
                                           query->at, self->facilities.factor};
            pruned = pruned || circle_holds(&circle, at);
            self->safe_radius = lesser(self->safe_radius, circle_clearance(&circle, at));
        }
        if (!pruned)
            TRY(ARRAY_PUSH(self->found, entry.slot));
    }
    return HL_OK;
}

static void describe_zone(const hl_monitor *self, uint32_t index, hl_safe_zone *zone)
{
    const uint32_t cell = self->users.items[index].cell;
    const vec centre = {zone->x, zone->y, 0};
    const box bounds = cell == NO_INDEX
                           ? (box){centre, centre}
                           : grid_cell_box(&((const circle_grid *)self->state)->cells, cell);
    zone->box = (hl_box){bounds.lo.x, bounds.lo.y, bounds.hi.x, bounds.hi.y};
}

const monitor_algorithm monitor_circles = {.name = "infzone",
                                           .for_rann = true,
                                           .planar = true,
                                           .state_size = sizeof(circle_grid),
                                           .query_size = sizeof(circled_query),
                                           .open = open_grid,
                                           .close = close_grid,
                                           .release_query = release_query,
                                           .watch = watch,
                                           .unwatch = unwatch,
                                           .evaluate = evaluate,
                                           .describe_zone = describe_zone};
