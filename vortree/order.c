#include "vortree/order.h"

#include "geometry/hilbert.h"

enum { POINT_WORDS = sizeof(curve_point) / sizeof(uint64_t), LEAST_CAPACITY = 64 };

static double side_of(box bounds)
{
    return greater(bounds.hi.x - bounds.lo.x, bounds.hi.y - bounds.lo.y);
}

/* The squares of the grid over a box to a unit of length, or 0 if the box is one point. */
static double scale_of(box bounds)
{
    return side_of(bounds) > 0 ? UINT16_MAX / side_of(bounds) : 0;
}

static uint64_t rank_of(site_location at, vec origin, double scale)
{
    return hilbert_of_cell((uint16_t)((at.x - origin.x) * scale),
                           (uint16_t)((at.y - origin.y) * scale), 16);
}

/* Points that share a square of the grid are sorted again on a grid of their own. So a tight
 * cluster far from the rest is ordered as well as any, and only equal points stay tied. */
void curve_sort(curve_point *points, curve_point *scratch, size_t count)
{
    box bounds = {location_vec(points[0].at), location_vec(points[0].at)};
    for (size_t i = 1; i < count; i++)
        bounds = box_including(bounds, location_vec(points[i].at));
    const double scale = scale_of(bounds);
    if (scale == 0)
        return;
    for (size_t i = 0; i < count; i++)
        points[i].rank = rank_of(points[i].at, bounds.lo, scale);
    radix_sort((uint64_t *)points, (uint64_t *)scratch, count, POINT_WORDS);
    for (size_t first = 0, end = 1; first < count; first = end++) {
        while (end < count && points[end].rank == points[first].rank)
            end++;
        if (end - first > 1)
            curve_sort(points + first, scratch, end - first);
    }
}

/* Points that do not fit give half the memory to the sorter, and an eighth to the points of one
 * square. The rest is for the order within a square that has more than that. */
hl_status curve_order_open(curve_order *self, workspace space, size_t count, box bounds)
{
    const size_t fitting = space.memory / (2 * sizeof(curve_point));
    *self = (curve_order){space, bounds,
                          .capacity = count <= fitting ? count : MAX(fitting / 8, LEAST_CAPACITY),
                          .overflow = spool_make(space.directory, sizeof(spool_cursor))};
    self->points = mem_reserve(2 * self->capacity * sizeof(curve_point));
    if (!self->points)
        return HL_NO_MEMORY;
    return count <= fitting ? HL_OK
                            : sorter_open(workspace_share(space, 4), POINT_WORDS, &self->squares);
}

void curve_order_close(curve_order *self)
{
    mem_release(self->points, 2 * self->capacity * sizeof(curve_point));
    sorter_close(self->squares);
    spool_clear(&self->overflow);
    *self = (curve_order){0};
}

hl_status curve_order_add(curve_order *self, curve_point point)
{
    if (!self->squares) {
        self->points[self->count++] = point;
        return HL_OK;
    }
    uint64_t words[POINT_WORDS];
    point.rank = rank_of(point.at, self->bounds.lo, scale_of(self->bounds));
    memcpy(words, &point, sizeof point);
    return sorter_add(self->squares, words);
}

static hl_status visit_buffered(curve_order *self, curve_visitor visit, void *context)
{
    if (self->count > 1)
        curve_sort(self->points, self->points + self->count, self->count);
    if (!self->squares)
        mem_discard(self->points + self->count, self->count * sizeof(curve_point));
    for (size_t i = 0; i < self->count; i++)
        TRY(visit(context, &self->points[i]));
    self->count = 0;
    return HL_OK;
}

static hl_status spill_buffered(curve_order *self)
{
    TRY(spool_append(&self->overflow, self->points, self->count * sizeof(curve_point)));
    self->count = 0;
    return HL_OK;
}

static hl_status visit_spooled(const spool *points, curve_visitor visit, void *context)
{
    spool_cursor cursor;
    spool_cursor_start(&cursor, points);
    for (uint64_t offset = 0; offset < spool_size(points); offset += sizeof(curve_point)) {
        curve_point point;
        TRY(spool_cursor_read(&cursor, offset, &point, sizeof point));
        TRY(visit(context, &point));
    }
    return HL_OK;
}

static hl_status add_visited(void *order, const curve_point *point)
{
    return curve_order_add(order, *point);
}

/* Each grid is 65,535 times finer than the last, so legal coordinates nest about 20 at most. */
static hl_status visit_crowded(curve_order *self, box bounds, curve_visitor visit, void *context)
{
    TRY(spill_buffered(self));
    if (side_of(bounds) == 0)
        return visit_spooled(&self->overflow, visit, context);
    curve_order inner;
    hl_status status = curve_order_open(&inner, workspace_share(self->space, 3),
                                        spool_size(&self->overflow) / sizeof(curve_point), bounds);
    if (status == HL_OK)
        status = visit_spooled(&self->overflow, add_visited, &inner);
    spool_clear(&self->overflow);
    if (status == HL_OK)
        status = curve_order_visit(&inner, visit, context);
    curve_order_close(&inner);
    return status;
}

/* Takes the points of *next's square from the sorter, and leaves *next at the one after them. */
static hl_status visit_square(curve_order *self, const uint64_t **next, curve_visitor visit,
                              void *context)
{
    curve_point point;
    memcpy(&point, *next, sizeof point);
    box bounds = {location_vec(point.at), location_vec(point.at)};
    while (*next && **next == point.rank) {
        memcpy(&point, *next, sizeof point);
        bounds = box_including(bounds, location_vec(point.at));
        if (self->count == self->capacity)
            TRY(spill_buffered(self));
        self->points[self->count++] = point;
        TRY(sorter_next(self->squares, next));
    }
    if (spool_size(&self->overflow) == 0)
        return visit_buffered(self, visit, context);
    TRY(visit_crowded(self, bounds, visit, context));
    spool_clear(&self->overflow);
    return HL_OK;
}

hl_status curve_order_visit(curve_order *self, curve_visitor visit, void *context)
{
    if (!self->squares)
        return visit_buffered(self, visit, context);
    const uint64_t *next;
    TRY(sorter_next(self->squares, &next));
    while (next)
        TRY(visit_square(self, &next, visit, context));
    return HL_OK;
}
