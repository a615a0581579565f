/* The kernels, written once over lanes. Each kernels_*.c defines its lanes and includes this:
 * d_ is a vector of doubles, f_ of floats, i_ of integers; comparisons give a bit for each lane. */
#ifdef KERNEL_SET

#include <string.h>

#define LOOP static inline __attribute__((always_inline))
#define EACH_AXIS _Pragma("GCC unroll 3") for (unsigned axis = 0; axis < dims; axis++)

/* store_positions takes POSITIONS lanes, which are this many vectors of doubles. */
enum { PARTS = POSITIONS / DOUBLES };
#define EACH_PART _Pragma("GCC unroll 2") for (size_t part = 0; part < PARTS; part++)

/* Compiles a loop once for each number of dimensions. */
#define BY_DIMS(dims, loop, ...) ((dims) == 2 ? loop(__VA_ARGS__, 2) : loop(__VA_ARGS__, 3))

LOOP unsigned lanes_below(size_t count, size_t first, unsigned width)
{
    return (1U << (count - first < width ? count - first : width)) - 1;
}

/* Runs step for each vector of an array, with its start in i and its lanes in live. Only the last
 * vector can be partly filled, so the others get a copy of the step without the masking. */
#define EACH_VECTOR(count, width, step)                                                            \
    do {                                                                                           \
        size_t i = 0;                                                                              \
        for (const unsigned live = (1U << (width)) - 1; i + (width) < (count); i += (width))       \
            (step);                                                                                \
        const unsigned live = (1U << ((count)-i)) - 1;                                             \
        if (live)                                                                                  \
            (step);                                                                                \
    } while (0)

LOOP size_t lanes_in(unsigned mask)
{
    return FLOATS == 1 ? mask : (size_t)__builtin_popcount(mask);
}

LOOP double along(vec v, unsigned axis)
{
    return axis == 0 ? v.x : axis == 1 ? v.y : v.z;
}

LOOP size_t add_positions(uint32_t *to, unsigned chosen, size_t first)
{
    store_positions(to, chosen, first);
    return lanes_in(chosen);
}

/* The same for a vector of floats, which may have more lanes. */
LOOP size_t add_float_positions(uint32_t *to, unsigned chosen, size_t first)
{
    size_t found = 0;
    for (size_t part = 0; part < FLOATS; part += POSITIONS, chosen >>= POSITIONS)
        found += add_positions(to + found, chosen & ((1U << POSITIONS) - 1), first + part);
    return found;
}

#include "geometry/distance_loops.h"
#include "geometry/nearest_loops.h"
#include "geometry/rival_loops.h"
#include "geometry/sector_loops.h"
#include "geometry/split_loops.h"

const kernel_set KERNEL_SET = {
    .name = KERNEL_NAME,
    .find_key = find_key,
    .distances = distances,
    .least = least,
    .count_up_to = count_up_to,
    .kth_of_few = kth_of_few,
    .few = DOUBLES > 1 ? 40 : 12,
    .select_up_to = select_up_to,
    .capsule_distances = capsule_distances,
    .cover_box = cover_box,
    .cover_points = cover_points,
    .rank_nearest = rank_nearest,
    .pick_ring = pick_ring,
    .deepest = deepest,
    .make_rivals = make_rivals,
    .make_probes = make_probes,
    .make_ball_probes = make_ball_probes,
    .range_of = range_of,
    .split_probes = split_probes,
    .count_rivals = count_rivals,
    .select_below = select_below,
    .filter_rivals = filter_rivals,
    .count_sectors = count_sectors,
    .pick_sectors = pick_sectors,
    .prune_rings = prune_rings,
};

#endif
