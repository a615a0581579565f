/* RkNN monitoring by influence zones (Cheema et al., Section 4.3). A user in an interior cell of a
 * zone is in the answer; one in a border cell is tested against the edges that the cell lists. */
#include <inttypes.h>

#include "base/radix.h"
#include "query/monitor/grid.h"
#include "query/zone/arrangement.h"
#include "query/zone/zone.h"

typedef struct indexed_zone {
    influence_zone zone;
    /* Each is cell << 32 | edge, in ascending order. Twice the room is reserved, for sorting. */
    ARRAY(uint64_t) crossings;
    slot_list cells;
} indexed_zone;

static hl_status open_grid(hl_monitor *self)
{
    if (self->facilities.limit > ZONE_LARGEST_K &&
        self->facilities.limit <= self->layer->tree.root.points)
        return FAIL(HL_UNSUPPORTED, "infzone takes k up to %d, not %" PRIu64 "; auto has no limit",
                    ZONE_LARGEST_K, self->options.k);
    return grid_open(self->state, self);
}

static void unwatch(hl_monitor *self, uint32_t slot)
{
    const indexed_zone *indexed = self->queries.items[slot].data;
    grid_remove(self->state, &indexed->cells, slot);
}

static void release_query(void *data)
{
    indexed_zone *indexed = data;
    zone_release(&indexed->zone);
    mem_free(indexed->crossings.items);
    mem_free(indexed->cells.items);
}

static void close_grid(hl_monitor *self)
{
    grid_close(self->state);
}

static vec edge_end(const influence_zone *zone, size_t edge)
{
    return zone->vertices.items[edge + 1 < zone->vertices.count ? edge + 1 : 0].offset;
}

static double cross(vec a, vec b)
{
    return a.x * b.y - a.y * b.x;
}

/* Lists every cell that the true edge meets, and some that only its rounding may. */
static hl_status trace_edge(const grid *cells, indexed_zone *indexed, uint32_t edge, box *extent)
{
    const influence_zone *zone = &indexed->zone;
    const vec from = zone->vertices.items[edge].offset, to = edge_end(zone, edge),
              along = vec_minus(to, from);
    const double slack = ZONE_SLACK * (sqrt(vec_dot(from, from)) + sqrt(vec_dot(to, to))) +
                         0x1p-48 * (fabs(zone->q.x) + fabs(zone->q.y));
    const vec start = vec_plus(zone->q, from), pad = {slack, slack, 0};
    box area = box_including((box){start, start}, vec_plus(zone->q, to));
    area = (box){vec_minus(area.lo, pad), vec_plus(area.hi, pad)};
    *extent = box_including(box_including(*extent, area.lo), area.hi);
    const grid_span span = grid_span_of(cells, area);
    for (uint32_t row = span.first_row; row <= span.last_row; row++)
        for (uint32_t column = span.first_column; column <= span.last_column; column++) {
            const uint32_t cell = row * cells->side + column;
            const box bounds = grid_cell_box(cells, cell);
            const vec half =
                vec_plus(vec_times(vec_minus(bounds.hi, bounds.lo), 0.5), vec_times(pad, 2));
            const vec centre = vec_minus(vec_times(vec_plus(bounds.lo, bounds.hi), 0.5), start);
            const bool beside = bounds.hi.x < area.lo.x || bounds.lo.x > area.hi.x ||
                                bounds.hi.y < area.lo.y || bounds.lo.y > area.hi.y;
            if (!beside && fabs(cross(along, centre)) <=
                               (fabs(along.x) * half.y + fabs(along.y) * half.x) * (1 + ZONE_SLACK))
                TRY(ARRAY_PUSH(indexed->crossings, (uint64_t)cell << 32 | edge));
        }
    return HL_OK;
}

/* An entry without edges marks an interior cell. */
static hl_status index_cells(grid *cells, indexed_zone *indexed, uint32_t slot, box extent)
{
    const uint64_t *crossings = indexed->crossings.items;
    const grid_span span = grid_span_of(cells, extent);
    uint32_t next = 0;
    for (uint32_t row = span.first_row; row <= span.last_row; row++)
        for (uint32_t column = span.first_column; column <= span.last_column; column++) {
            const uint32_t cell = row * cells->side + column, first = next;
            while (next < indexed->crossings.count && crossings[next] >> 32 == cell)
                next++;
            const box bounds = grid_cell_box(cells, cell);
            const vec centre =
                box_nearest(cells->bounds, vec_times(vec_plus(bounds.lo, bounds.hi), 0.5));
            if (next == first && !zone_contains(&indexed->zone, centre))
                continue;
            TRY(ARRAY_PUSH(indexed->cells, cell));
            TRY(ARRAY_PUSH(cells->cells[cell], (grid_entry){slot, first, next - first}));
        }
    return HL_OK;
}

static hl_status watch(hl_monitor *self, uint32_t slot)
{
    grid *cells = self->state;
    indexed_zone *indexed = self->queries.items[slot].data;
    TRY(zone_build(&indexed->zone, &self->facilities, cells->bounds, NULL));
    box extent = {indexed->zone.q, indexed->zone.q};
    for (uint32_t edge = 0; edge < indexed->zone.vertices.count; edge++)
        TRY(trace_edge(cells, indexed, edge, &extent));
    const size_t count = indexed->crossings.count;
    TRY(ARRAY_RESERVE(indexed->crossings, 2 * count + 1));
    radix_sort(indexed->crossings.items, indexed->crossings.items + count, count, 1);
    return index_cells(cells, indexed, slot, extent);
}

/* The edge hit by the ray from q through the user decides. If that edge is not clearly among the
 * cell's, the user is tested against the whole polygon. */
static bool is_inside(const indexed_zone *indexed, const grid_entry *entry, vec user)
{
    const influence_zone *zone = &indexed->zone;
    const vec offset = vec_minus(user, zone->q);
    const double length2 = vec_dot(offset, offset);
    if (length2 < zone->r_min2 || length2 > zone->r_max2)
        return length2 < zone->r_min2;
    const double margin = ZONE_SLACK * (fabs(offset.x) + fabs(offset.y));
    for (uint32_t i = 0; i < entry->item_count; i++) {
        const uint32_t edge = (uint32_t)indexed->crossings.items[entry->first_item + i];
        const vec from = zone->vertices.items[edge].offset, to = edge_end(zone, edge);
        if (cross(from, offset) > margin * (fabs(from.x) + fabs(from.y)) &&
            cross(offset, to) > margin * (fabs(to.x) + fabs(to.y)))
            return compare_distances(
                       user, zone->bisectors.items[zone->vertices.items[edge].edge].facility,
                       zone->q) >= 0;
    }
    return zone_contains(zone, user);
}

static hl_status evaluate(hl_monitor *self, uint32_t index)
{
    const grid *cells = self->state;
    const moving_user *user = &self->users.items[index];
    const uint32_t cell = grid_cell_of(cells, user->x, user->y);
    if (cell == NO_INDEX)
        return monitor_verify_all(self, user);
    for (size_t i = 0; i < cells->cells[cell].count; i++) {
        const grid_entry *entry = &cells->cells[cell].items[i];
        if (entry->item_count == 0 ||
            is_inside(self->queries.items[entry->slot].data, entry, (vec){user->x, user->y, 0}))
            TRY(ARRAY_PUSH(self->found, entry->slot));
    }
    return HL_OK;
}

const monitor_algorithm monitor_zones = {.name = "infzone",
                                         .for_rknn = true,
                                         .planar = true,
                                         .state_size = sizeof(grid),
                                         .query_size = sizeof(indexed_zone),
                                         .open = open_grid,
                                         .close = close_grid,
                                         .release_query = release_query,
                                         .watch = watch,
                                         .unwatch = unwatch,
                                         .evaluate = evaluate};
