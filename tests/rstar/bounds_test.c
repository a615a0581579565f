/* The error bounds of rstar/README.md at their worst cases. */
#include <stdlib.h>

#include "rstar/covering_radius.h"
#include "tests/support/expect.h"
#include "tests/support/random.h"

/* With a point at each corner, the centre is half a diagonal from all, and as far from the samples
 * as a location can be. At 2^52 the samples are rounded to whole numbers as well. */
Test(bounds, covering_radius_holds_at_the_centre_of_four_corners)
{
    const node_layout layout = layout_for(HL_PLANE, false, 1024);
    const double origins[] = {0, -1e6, 0x1p52};
    page_header *page = test_array(1024, 1);
    for (size_t o = 0; o < COUNT_OF(origins); o++)
        for (int width = 1; width <= 40; width++)
            for (int height = 0; height <= 40; height++) {
                const double at = origins[o];
                const hl_box extent = {at, at, at + width, at + height};
                *page = (page_header){.count = 4};
                for (size_t i = 0; i < 4; i++) {
                    const node_entry corner =
                        entry_of_point(&layout, i & 1 ? extent.x1 : at, i & 2 ? extent.y1 : at, 0);
                    node_set_entry(&layout, page, i, &corner);
                }
                node leaf;
                node_view(&layout, page, &leaf);
                const uint8_t code = covering_radius_measure(&leaf, extent);
                require(code >= 128 && (o == 2 || code == 128), "%d by %d: %d", width, height,
                        code);
                require(covering_radius_is_sound(&leaf, extent, code) &&
                            !covering_radius_is_sound(&leaf, extent, 127),
                        "%d by %d", width, height);
            }
    free(page);
}

/* The conversion to radians loses most near odd multiples of 45 degrees. */
Test(bounds, unit_vectors_are_within_16_roundings)
{
    test_random random = {3};
    const long double radians = acosl(-1) / 180;
    for (int trial = 0; trial < 20000; trial++) {
        const double x = trial % 2 ? draw_between(&random, 314, 316)
                                   : draw_between(&random, -360, 360),
                     y = draw_between(&random, -90, 90);
        const vec at = metric_position(HL_SPHERE, x, y);
        const long double error = hypotl(hypotl(at.x - cosl(y * radians) * cosl(x * radians),
                                                at.y - cosl(y * radians) * sinl(x * radians)),
                                         at.z - sinl(y * radians));
        require(error <= 0x1p-49, "%g, %g is off by %Lg", x, y, error);
    }
}
