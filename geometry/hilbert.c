#include "geometry/hilbert.h"

uint64_t hilbert_of_cell(uint32_t x, uint32_t y, unsigned bits)
{
    uint64_t position = 0;
    for (unsigned bit = bits; bit-- > 0;) {
        const uint32_t right = (x >> bit) & 1, upper = (y >> bit) & 1;
        position = (position << 2) | ((3 * right) ^ upper);
        /* The curve is mirrored in a diagonal in the lower quadrants. Bit masks avoid a branch. */
        const uint32_t lower = upper - 1, flip = lower & (0 - right);
        const uint32_t change = ((x ^ y) & lower) ^ flip;
        x ^= change;
        y ^= change;
    }
    return position;
}

static uint32_t cell_of(double value, double lo, double hi)
{
    const double share = hi > lo ? (value - lo) / (hi - lo) : 0;
    return (uint32_t)(lesser(greater(share, 0), 1) * UINT32_MAX);
}

uint64_t hilbert_of_point(box bounds, vec point)
{
    return hilbert_of_cell(cell_of(point.x, bounds.lo.x, bounds.hi.x),
                           cell_of(point.y, bounds.lo.y, bounds.hi.y), 32);
}
