#include "query/monitor/grid.h"

/* Needed for correctness: a share of the coordinates' size that exceeds the rounding error of a
 * cell's edge. README.md derives it. */
#define EDGE_SLACK 0x1p-46

hl_status grid_open(grid *self, const hl_monitor *owner)
{
    const hl_box extent = hl_layer_describe(owner->layer).bbox;
    const double size = fabs(extent.x0) + fabs(extent.x1) + fabs(extent.y0) + fabs(extent.y1);
    const double margin = greater(greater(extent.x1 - extent.x0, extent.y1 - extent.y0) / 128,
                                  size * 0x1p-30 + 1e-40);
    const box limits = {{-HL_MAX_COORDINATE, -HL_MAX_COORDINATE, 0},
                        {HL_MAX_COORDINATE, HL_MAX_COORDINATE, 0}};
    self->bounds = (box){box_nearest(limits, (vec){extent.x0 - margin, extent.y0 - margin, 0}),
                         box_nearest(limits, (vec){extent.x1 + margin, extent.y1 + margin, 0})};
    self->side = owner->options.grid;
    self->cell_width = (self->bounds.hi.x - self->bounds.lo.x) / self->side;
    self->cell_height = (self->bounds.hi.y - self->bounds.lo.y) / self->side;
    self->cells = mem_zeroed((size_t)self->side * self->side, sizeof *self->cells);
    return self->cells ? HL_OK : HL_NO_MEMORY;
}

void grid_close(grid *self)
{
    for (size_t i = 0; self->cells && i < (size_t)self->side * self->side; i++)
        mem_free(self->cells[i].items);
    mem_free(self->cells);
}

static uint32_t step_of(const grid *self, double offset, double size)
{
    return (uint32_t)lesser(greater(offset / size, 0), self->side - 1);
}

uint32_t grid_cell_of(const grid *self, double x, double y)
{
    if (!box_contains(self->bounds, (vec){x, y, 0}))
        return NO_INDEX;
    return step_of(self, y - self->bounds.lo.y, self->cell_height) * self->side +
           step_of(self, x - self->bounds.lo.x, self->cell_width);
}

grid_span grid_span_of(const grid *self, box area)
{
    const vec lo = vec_minus(area.lo, self->bounds.lo), hi = vec_minus(area.hi, self->bounds.lo);
    return (grid_span){
        step_of(self, lo.x, self->cell_width), step_of(self, lo.y, self->cell_height),
        step_of(self, hi.x, self->cell_width), step_of(self, hi.y, self->cell_height)};
}

box grid_cell_box(const grid *self, uint32_t cell)
{
    const box all = self->bounds;
    const uint32_t column = cell % self->side, row = cell / self->side;
    const double x = all.lo.x + column * self->cell_width, y = all.lo.y + row * self->cell_height;
    const double slack_x = (fabs(all.lo.x) + fabs(all.hi.x)) * EDGE_SLACK,
                 slack_y = (fabs(all.lo.y) + fabs(all.hi.y)) * EDGE_SLACK;
    return (box){{x - slack_x, y - slack_y, 0},
                 {x + self->cell_width + slack_x, y + self->cell_height + slack_y, 0}};
}

void grid_remove(grid *self, const slot_list *cells, uint32_t slot)
{
    for (size_t i = 0; i < cells->count; i++) {
        grid_cell *cell = &self->cells[cells->items[i]];
        size_t kept = 0;
        for (size_t j = 0; j < cell->count; j++)
            if (cell->items[j].slot != slot)
                cell->items[kept++] = cell->items[j];
        cell->count = kept;
    }
}
