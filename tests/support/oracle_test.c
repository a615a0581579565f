/* The oracle itself, on answers that can be worked out on paper. */
#include <math.h>
#include <stdlib.h>

#include "tests/support/expect.h"
#include "tests/support/oracle.h"

Test(oracle, tells_apart_what_doubles_cannot)
{
    hl_point far = {.x = 1e30, .y = -1e30};
    hl_point near = {.x = nextafter(1e-50, 1)}, nearly = {.x = 1e-50};
    cr_assert_eq(oracle_compare(far, near, nearly), -1);
    cr_assert_eq(oracle_compare(far, nearly, near), 1);
    cr_assert_eq(oracle_compare(far, nearly, (hl_point){.y = -1e-50}), 0);
}

Test(oracle, counts_ties_for_the_site)
{
    /* From 3, the site at 5 ties with the point at 1. From 1, both 0 and 3 are closer. */
    point_set line = point_set_of((const double[][2]){{0, 0}, {1, 0}, {3, 0}, {5, 0}}, 4);
    oracle view = oracle_open(line, NULL, line.points[3], true);
    const size_t expected[] = {1, 1, 3};
    for (uint64_t k = 1; k <= COUNT_OF(expected); k++) {
        point_set rows = oracle_answer(&view, &(hl_query){.kind = HL_RKNN, .k = k});
        cr_assert(rows.count == expected[k - 1] && rows.points[0].key == 3);
        free(rows.points);
    }
    oracle_close(&view);
    free(line.points);
}
