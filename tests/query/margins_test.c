/* The worst cases of query/rknn/README.md and query/rann/README.md: points within a few roundings
 * of partition edges, bisectors, conics and pruning circles. */
#include "query/rknn/partitions.h"
#include "tests/support/expect.h"
#include "tests/support/model.h"
#include "tests/support/scene.h"

static double nudged(double value, test_random *random)
{
    return legal_coordinate(value * (1 + 0x1p-52 * ((double)draw_below(random, 5) - 2)));
}

static hl_point polar(double length, double angle, test_random *random)
{
    return (hl_point){0, nudged(length * cos(angle), random), nudged(length * sin(angle), random)};
}

Test(margins, a_point_is_within_the_stated_angle_of_its_partition)
{
    test_random random = {1};
    const unsigned counts[] = {HL_MIN_PARTITIONS, 6, 12, 1000, HL_MAX_PARTITIONS};
    const long double turn = 2 * acosl(-1);
    double arcs[HL_MAX_PARTITIONS];
    for (size_t c = 0; c < COUNT_OF(counts); c++) {
        const partitions around = partitions_around((vec){0}, counts[c], arcs);
        for (unsigned trial = 0; trial < 8192; trial++) {
            const hl_point p = polar(1, 2 * M_PI * (trial % counts[c]) / counts[c], &random);
            const long double middle =
                turn * (partition_of(&around, (vec){p.x, p.y, 0}) + 0.5L) / counts[c];
            const long double off = fabsl(remainderl(atan2l(p.y, p.x) - middle, turn));
            require(off <= turn / 2 / counts[c] + 0x1p-46, "%a, %a of %u", p.x, p.y, counts[c]);
        }
    }
}

/* Two points on neighbouring edges of six regions form an equilateral triangle with the origin. */
static hl_point on_partition_edge(double scale, test_random *random)
{
    return polar(scale * (draw_below(random, 4) ? 1 : 2), M_PI / 3 * (double)draw_below(random, 6),
                 random);
}

/* On a line every triangle inequality is tight, and whole steps give ties at factors 1 and 2. */
static hl_point on_line(double scale, test_random *random)
{
    return polar(scale * ((double)draw_below(random, 13) - 3), scale, random);
}

static void check_figure(hl_point (*draw)(double scale, test_random *random))
{
    test_random random = {test_setting("SEED", 2)};
    for (uint64_t round = test_setting("ROUNDS", test_effort(60, 10)); round > 0; round--) {
        const double scale = draw_between(&random, 0.1, 7);
        point_set sets[2];
        for (size_t s = 0; s < 2; s++) {
            const size_t count = s == 0 ? 3 + draw_below(&random, 12) : 150;
            sets[s] = (point_set){test_array(count, sizeof(hl_point)), count};
            for (size_t i = 0; i < count; i++) {
                sets[s].points[i] = draw(scale, &random);
                sets[s].points[i].key = (int64_t)i + 1;
            }
        }
        scene world = scene_open(sets[0], sets[1], &(hl_load_options){.index = HL_VORTREE});
        scene_check_site(&world, site_new(0, 0));
        scene_close(&world);
    }
}

Test(margins, hold_on_partition_edges)
{
    check_figure(on_partition_edge);
}

Test(margins, hold_on_a_line)
{
    check_figure(on_line);
}
