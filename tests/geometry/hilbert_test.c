#include "geometry/hilbert.h"

#include <stdlib.h>

#include "tests/support/expect.h"

Test(hilbert, visits_each_cell_once_by_single_steps)
{
    enum { SIDE = 32, CELLS = SIDE * SIDE };
    for (unsigned shift = 0; shift <= 27; shift += 27) {
        int cells[CELLS][2] = {0};
        bool seen[CELLS] = {0};
        for (uint32_t i = 0; i < CELLS; i++) {
            const uint32_t x = i % SIDE, y = i / SIDE;
            const uint64_t at = hilbert_of_cell(x << shift, y << shift, 32) >> (2 * shift);
            require(at < CELLS && !seen[at], "cell %u,%u", x, y);
            seen[at] = true;
            cells[at][0] = (int)x;
            cells[at][1] = (int)y;
        }
        for (size_t i = 1; i < CELLS; i++)
            require(abs(cells[i][0] - cells[i - 1][0]) + abs(cells[i][1] - cells[i - 1][1]) == 1,
                    "step %zu", i);
    }
}
