/* The papers' grid: equal cells over the facilities' box, each with an entry for every query that
 * matters in it. A user outside the grid is tested against all queries. */
#ifndef QUERY_MONITOR_GRID_H
#define QUERY_MONITOR_GRID_H

#include "query/monitor/monitor.h"

/* The items are the algorithm's, and lie in an array that the query keeps. */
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

/* NO_INDEX outside the grid. */
uint32_t grid_cell_of(const grid *self, double x, double y);

/* The cells that a box may meet; those at the edge stand for what lies beyond. */
grid_span grid_span_of(const grid *self, box area);

/* Rounded outwards, so that it holds every place that grid_cell_of puts in the cell. */
box grid_cell_box(const grid *self, uint32_t cell);

/* Takes a query out of the cells listed. */
void grid_remove(grid *self, const slot_list *cells, uint32_t slot);

#endif
