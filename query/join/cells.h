/* Splits points in memory into ever smaller cells, as a kd-tree does at midpoints.
 *
 * One counting sort into a grid, whose cells are numbered in Z-order, does the work of up to ten
 * splits. Points at one location always share a cell. */
#ifndef QUERY_JOIN_CELLS_H
#define QUERY_JOIN_CELLS_H

#include <stddef.h>
#include <stdint.h>

#include "geometry/kernels.h"

/* Points that lie side by side, and the consecutive cells of a grid that hold them. */
typedef struct cell_range {
    numbered_point *points;
    size_t count;
    const uint32_t *starts; /* of the cells and of the one after, from any origin */
    size_t cells;           /* 0: there is no grid yet */
} cell_range;

box points_bounds(const numbered_point *points, size_t count);

/* Halves a range along its grid. False if it lies in one cell, and needs a grid of its own. */
bool cells_split(const cell_range *whole, cell_range halves[2]);

/* The size of a grid with a few points a cell. */
size_t cells_for(size_t count);

/* Sorts a range into a new grid, and halves it along that. bounds are those of its points, and
 * not a single location. starts has room for cells_for(count) + 1, and scratch for the points. */
void cells_sort(cell_range range, box bounds, uint32_t *starts, numbered_point *scratch,
                cell_range halves[2]);

#endif
