/* Lazy Updates (Cheema, Lin, Zhang, Wang and Zhang, 2009) with safe regions of size zero, as the
 * influence-zone paper compares with it. Facilities stand still, so a query is filtered once.
 *
 * The filtering set is the facilities, nearest first, that k half-planes of it do not prune. The
 * cells that it leaves unpruned list the query. A user who moves there and is not pruned is a
 * candidate, and is verified by a boolean range query. */
#include "query/monitor/grid.h"
#include "rstar/browse.h"

typedef struct filtered_query {
    vec q;
    uint64_t k;
    ARRAY(vec) filters;
    slot_list cells;
} filtered_query;

typedef struct lazy_state {
    grid cells;
    browser nearest_first;
} lazy_state;

static hl_status open_grid(hl_monitor *self)
{
    return grid_open(&((lazy_state *)self->state)->cells, self);
}

static void unwatch(hl_monitor *self, uint32_t slot)
{
    const filtered_query *query = self->queries.items[slot].data;
    grid_remove(&((lazy_state *)self->state)->cells, &query->cells, slot);
}

static void release_query(void *data)
{
    filtered_query *query = data;
    mem_free(query->filters.items);
    mem_free(query->cells.items);
}

static void close_grid(hl_monitor *self)
{
    lazy_state *state = self->state;
    grid_close(&state->cells);
    browse_release(&state->nearest_first);
}

/* A half-plane holds a box if it holds the corner that lies least towards the facility. */
static bool is_pruned(const filtered_query *query, box area)
{
    uint64_t pruners = 0;
    for (size_t i = 0; pruners < query->k && query->filters.count - i >= query->k - pruners; i++) {
        const vec facility = query->filters.items[i];
        const vec corner = {facility.x > query->q.x ? area.lo.x : area.hi.x,
                            facility.y > query->q.y ? area.lo.y : area.hi.y, 0};
        pruners += compare_distances(corner, facility, query->q) < 0;
    }
    return pruners >= query->k;
}

static hl_status filter(hl_monitor *self, filtered_query *query)
{
    browser *queue = &((lazy_state *)self->state)->nearest_first;
    TRY(browse_start(queue, &self->facilities.facilities, query->q));
    for (browse_item item; browse_pop(queue, &item);) {
        const box area = item.is_point ? (box){item.point.at, item.point.at} : item.node.bounds;
        if (box_maxdist2(area, query->q) == 0 || is_pruned(query, area))
            continue;
        TRY(item.is_point ? ARRAY_PUSH(query->filters, item.point.at)
                          : browse_expand(queue, &item.node, NULL, NULL));
    }
    return HL_OK;
}

/* Halves the span until it is pruned or one cell, as the paper's grid-tree does. */
static hl_status mark_cells(grid *cells, filtered_query *query, uint32_t slot, grid_span span)
{
    const uint32_t first = span.first_row * cells->side + span.first_column,
                   last = span.last_row * cells->side + span.last_column;
    if (is_pruned(query, (box){grid_cell_box(cells, first).lo, grid_cell_box(cells, last).hi}))
        return HL_OK;
    if (first == last) {
        TRY(ARRAY_PUSH(query->cells, first));
        return ARRAY_PUSH(cells->cells[first], (grid_entry){.slot = slot});
    }
    grid_span low = span, high = span;
    if (span.last_column - span.first_column > span.last_row - span.first_row) {
        low.last_column = (span.first_column + span.last_column) / 2;
        high.first_column = low.last_column + 1;
    } else {
        low.last_row = (span.first_row + span.last_row) / 2;
        high.first_row = low.last_row + 1;
    }
    TRY(mark_cells(cells, query, slot, low));
    return mark_cells(cells, query, slot, high);
}

static hl_status watch(hl_monitor *self, uint32_t slot)
{
    grid *cells = &((lazy_state *)self->state)->cells;
    filtered_query *query = self->queries.items[slot].data;
    query->q = self->queries.items[slot].at;
    query->k = self->facilities.limit;
    if (query->k <= self->layer->tree.root.points)
        TRY(filter(self, query));
    return mark_cells(cells, query, slot, (grid_span){0, 0, cells->side - 1, cells->side - 1});
}

static hl_status evaluate(hl_monitor *self, uint32_t index)
{
    const grid *cells = &((const lazy_state *)self->state)->cells;
    const moving_user *user = &self->users.items[index];
    const vec at = {user->x, user->y, 0};
    const uint32_t cell = grid_cell_of(cells, user->x, user->y);
    if (cell == NO_INDEX)
        return monitor_verify_all(self, user);
    for (size_t i = 0; i < cells->cells[cell].count; i++) {
        const uint32_t slot = cells->cells[cell].items[i].slot;
        if (!is_pruned(self->queries.items[slot].data, (box){at, at}))
            TRY(monitor_verify(self, at, slot));
    }
    return HL_OK;
}

const monitor_algorithm monitor_lazy = {.name = "lazy",
                                        .for_rknn = true,
                                        .planar = true,
                                        .state_size = sizeof(lazy_state),
                                        .query_size = sizeof(filtered_query),
                                        .open = open_grid,
                                        .close = close_grid,
                                        .release_query = release_query,
                                        .watch = watch,
                                        .unwatch = unwatch,
                                        .evaluate = evaluate};
