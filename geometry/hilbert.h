/* Positions along the Hilbert curve. */
#ifndef GEOMETRY_HILBERT_H
#define GEOMETRY_HILBERT_H

#include <stdint.h>

#include "geometry/vec.h"

/* Returns the position of a cell in a grid of 2^bits by 2^bits, where bits is at most 32. The
 * curve starts at (0, 0). */
uint64_t hilbert_of_cell(uint32_t x, uint32_t y, unsigned bits);

/* Returns the position of a point's cell in a grid of 2^32 by 2^32 laid over the bounds. */
uint64_t hilbert_of_point(box bounds, vec point);

#endif
