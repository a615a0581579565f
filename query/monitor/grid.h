/* The papers' grid: equal cells over the facilities' box, each with an entry for every query that
 * matters in it. A user outside the grid is tested against all queries. */
#ifndef QUERY_MONITOR_GRID_H
#define QUERY_MONITOR_GRID_H

#include "query/monitor/monitor.h"

/* An entry refers to a run of items, such as edges or circles, in an array kept with the
 * query. */
typedef struct grid_entry {
    uint32_t slot;
    uint32_t first_item, item_count;
} grid_entry;

typedef ARRAY(grid_entry) grid_cell;

typedef struct grid {
    box bounds;
    uint32_t side;
    double cell_width, cell_height;
    grid_cell *cells;
} grid;

typedef struct grid_span {
    uint32_t first_column, first_row, last_column, last_row;
} grid_span;

hl_status grid_open(grid *self, const hl_monitor *owner);
void grid_close(grid *self);

/* Returns the cell of a location, or NO_INDEX outside the grid. */
uint32_t grid_cell_of(const grid *self, double x, double y);

/* Returns the cells that a box may meet, clamped to the grid. */
grid_span grid_span_of(const grid *self, box area);

/* The box is rounded outwards, so it holds every location that grid_cell_of puts in the cell. */
box grid_cell_box(const grid *self, uint32_t cell);

/* Takes a query out of the cells listed. */
void grid_remove(grid *self, const slot_list *cells, uint32_t slot);

#endif
