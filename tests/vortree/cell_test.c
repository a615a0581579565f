/* The error bounds of vortree/README.md at their worst cases, against integer arithmetic. */
#include "tests/support/expect.h"
#include "tests/support/random.h"
#include "vortree/cell.h"

__extension__ typedef __int128 wide;

static const hl_box everywhere = {-0x1p62, -0x1p62, 0x1p62, 0x1p62};

static voronoi_site neighbour_at(double length, double angle)
{
    return (voronoi_site){1, .at = {round(length * cos(angle)), round(length * sin(angle)), 0}};
}

static void require_covered(cell_bounds cell, long double x, long double y)
{
    const hl_box extent = cell.extent;
    require(hypotl(x, y) <= cell.maxdist, "maxdist %a misses %La, %La", cell.maxdist, x, y);
    require(extent.x0 <= x && x <= extent.x1 && extent.y0 <= y && y <= extent.y1,
            "the extent misses %La, %La", x, y);
}

/* Two neighbours are nearly opposite, so their cross product cancels and their corner is far. */
Test(cell, bounds_the_corner_of_a_thin_triangle)
{
    test_random random = {1};
    for (int trial = 0; trial < 20000; trial++) {
        const double angle = draw_between(&random, 0, 2 * M_PI);
        const double sine = exp2(-draw_between(&random, 14, trial % 2 ? 16 : 26));
        const voronoi_site ring[] = {neighbour_at(0x1p32, angle),
                                     neighbour_at(0x1.7p32, angle + M_PI - sine),
                                     neighbour_at(0x1p32, angle - M_PI / 2)};
        const wide ax = (wide)ring[0].at.x, ay = (wide)ring[0].at.y, bx = (wide)ring[1].at.x,
                   by = (wide)ring[1].at.y, a2 = ax * ax + ay * ay, b2 = bx * bx + by * by;
        const long double divisor = (long double)(2 * (ax * by - ay * bx));
        require_covered(cell_measure((vec){0}, ring, 3, everywhere),
                        (long double)(a2 * by - b2 * ay) / divisor,
                        (long double)(b2 * ax - a2 * bx) / divisor);
    }
}

Test(cell, keeps_a_window_that_it_touches_at_one_corner)
{
    test_random random = {2};
    for (int trial = 0; trial < 2000; trial++) {
        const double m = 1 + (double)draw_below(&random, 1 << 30),
                     n = 1 + (double)draw_below(&random, 1 << 30);
        const voronoi_site ring[] = {{1, .at = {2 * m, 2 * n, 0}}, {NO_SITE}};
        const double x = m - 1000 * n, y = n + 1000 * m; /* on the bisector */
        require_covered(cell_measure((vec){0}, ring, 2, (hl_box){x, y, x + m, y + n}), x, y);
    }
}

Test(cell, has_an_extent_when_its_corners_lie_between_doubles)
{
    const double c = 0x1.8p52; /* doubles are 1 apart here */
    const voronoi_site ring[] = {{1, .at = {c + 1, c, 0}},
                                 {1, .at = {c, c + 1, 0}},
                                 {1, .at = {c - 1, c, 0}},
                                 {1, .at = {c, c - 1, 0}}};
    const hl_box extent = cell_measure((vec){c, c, 0}, ring, 4, everywhere).extent;
    require(extent.x0 < c && extent.x1 > c && extent.y0 < c && extent.y1 > c, "it is a point");
}

Test(cell, stores_a_maxdist_rounded_up_by_at_most_a_32nd)
{
    cr_assert_neq(maxdist_encode(0), 0);
    for (int exponent = -230; exponent <= 110; exponent++)
        for (int step = 32; step < 64; step++) {
            const double exact = ldexp(step, exponent), below = nextafter(exact, 0);
            const double stored = maxdist_decode(maxdist_encode(exact));
            require(stored > exact && stored <= exact * 33 / 32, "%a gives %a", exact, stored);
            require(maxdist_decode(maxdist_encode(below)) == exact, "%a", below);
        }
}
