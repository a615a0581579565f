#include "query/join/cells.h"

#include <string.h>

enum { MAX_GRID_BITS = 10, POINTS_PER_CELL = 8 };

box points_bounds(const numbered_point *points, size_t count)
{
    box bounds = {points[0].at, points[0].at};
    for (size_t i = 1; i < count; i++)
        bounds = box_including(bounds, points[i].at);
    return bounds;
}

bool cells_split(const cell_range *whole, cell_range halves[2])
{
    const uint32_t *starts = whole->starts;
    for (size_t half = whole->cells / 2; half > 0; half /= 2) {
        const size_t lower = starts[half] - starts[0];
        if (lower == 0) {
            starts += half;
        } else if (lower < whole->count) {
            halves[0] = (cell_range){whole->points, lower, starts, half};
            halves[1] =
                (cell_range){whole->points + lower, whole->count - lower, starts + half, half};
            return true;
        }
    }
    return false;
}

size_t cells_for(size_t count)
{
    size_t cells = 2;
    while (cells < (size_t)1 << MAX_GRID_BITS && cells * POINTS_PER_CELL < count)
        cells *= 2;
    return cells;
}

typedef struct grid_axis {
    double lowest, scale;
    uint16_t bits[(1 << MAX_GRID_BITS) + 1]; /* of a cell's number, by its column on this axis */
} grid_axis;

/* Each bit of a cell's number, from the highest, halves the side that is then the longest. */
static void lay_out_grid(box bounds, size_t cells, grid_axis axes[3])
{
    const double lowest[] = {bounds.lo.x, bounds.lo.y, bounds.lo.z};
    const double whole[] = {bounds.hi.x - bounds.lo.x, bounds.hi.y - bounds.lo.y,
                            bounds.hi.z - bounds.lo.z};
    double side[] = {whole[0], whole[1], whole[2]};
    size_t columns[] = {1, 1, 1};
    for (unsigned axis = 0; axis < 3; axis++)
        axes[axis].bits[0] = 0;
    for (size_t bit = cells / 2; bit > 0; bit /= 2) {
        unsigned longest = side[1] > side[0];
        longest = side[2] > side[longest] ? 2 : longest;
        uint16_t *bits = axes[longest].bits;
        for (size_t column = columns[longest]; column-- > 0;) {
            bits[2 * column + 1] = (uint16_t)(bits[column] | bit);
            bits[2 * column] = bits[column];
        }
        columns[longest] *= 2;
        side[longest] /= 2;
    }
    for (unsigned axis = 0; axis < 3; axis++) {
        axes[axis].lowest = lowest[axis];
        axes[axis].scale = columns[axis] > 1 ? (double)columns[axis] / whole[axis] : 0;
        /* The far edge belongs to the last column. */
        axes[axis].bits[columns[axis]] = axes[axis].bits[columns[axis] - 1];
    }
}

static inline unsigned bits_on(const grid_axis *axis, double coordinate)
{
    return axis->bits[(int)((coordinate - axis->lowest) * axis->scale)];
}

void cells_sort(cell_range range, box bounds, uint32_t *starts, numbered_point *scratch,
                cell_range halves[2])
{
    const size_t cells = cells_for(range.count), count = range.count;
    numbered_point *points = range.points;
    grid_axis axes[3];
    lay_out_grid(bounds, cells, axes);
    memset(starts, 0, (cells + 1) * sizeof *starts);
    for (size_t i = 0; i < count; i++) {
        const vec at = points[i].at;
        const unsigned cell =
            bits_on(&axes[0], at.x) | bits_on(&axes[1], at.y) | bits_on(&axes[2], at.z);
        scratch[i] = points[i];
        scratch[i].spare = cell;
        starts[cell + 1]++;
    }
    /* Entry c + 1 is cell c's start for now, and becomes its end as the cell fills. */
    for (uint32_t cell = 0, start = 0; cell < cells; cell++) {
        const uint32_t size = starts[cell + 1];
        starts[cell + 1] = start;
        start += size;
    }
    for (size_t i = 0; i < count; i++)
        points[starts[scratch[i].spare + 1]++] = scratch[i];
    (void)cells_split(&(cell_range){points, count, starts, cells}, halves);
}
