/* Positions along the Hilbert curve. */
#ifndef GEOMETRY_HILBERT_H
#define GEOMETRY_HILBERT_H

#include <stdint.h>

#include "geometry/vec.h"

/* Of a cell of the grid of 2^bits by 2^bits, with bits up to 32. The curve starts at (0, 0). */
uint64_t hilbert_of_cell(uint32_t x, uint32_t y, unsigned bits);

/* Of a point, with the finest grid laid over the x and y of bounds that contain it. */
uint64_t hilbert_of_point(box bounds, vec point);

#endif
