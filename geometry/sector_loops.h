/* Part of geometry/kernel_loops.h: the sectors around a query, and how far its answer goes in each.
 */
#ifdef KERNEL_SET

/* Returns the lesser product of a rival's normal with a sector's two edges, less the slack. If
 * positive, it is a lower bound for every direction in the sector. */
LOOP floats least_slope(const sector_fan *fan, size_t sector, const rivals *list, size_t j,
                        float slack, unsigned dims)
{
    floats first = f_all(-slack), second = first;
    EACH_AXIS
    {
        const floats normal = f_all(list->normal[axis][j]);
        first = f_mul_add(normal, f_load(fan->edge[axis] + sector), first);
        second = f_mul_add(normal, f_load(fan->edge[axis] + sector + 1), second);
    }
    return f_min(first, second);
}

enum { SLOPE_BATCH = 64 };

/* Writes the slope that each rival needs to win at each radius. */
LOOP void needed_slopes(const sector_fan *fan, const float *offsets, size_t count,
                        const float *radii, float needed[TRIAL_RADII][SLOPE_BATCH], unsigned dims)
{
    for (size_t j = 0; j < count; j += FLOATS) {
        floats offset = f_load(offsets + j);
        if (dims == 3)
            offset = f_if_below(offset, f_all(fan->least_offset), f_all(INFINITY), offset);
#pragma GCC unroll 4
        for (unsigned trial = 0; trial < TRIAL_RADII; trial++)
            f_store(needed[trial] + j, offset / f_all(radii[trial]));
    }
}

LOOP void count_sectors_loop(const sector_fan *fan, const rivals list, size_t count,
                             const float *radii, uint32_t counts[TRIAL_RADII][SECTORS],
                             unsigned dims)
{
    memset(counts, 0, TRIAL_RADII * sizeof *counts);
    for (size_t first = 0; first < count; first += SLOPE_BATCH) {
        const size_t batch = count - first < SLOPE_BATCH ? count - first : SLOPE_BATCH;
        float needed[TRIAL_RADII][SLOPE_BATCH];
        needed_slopes(fan, list.offset + first, batch, radii, needed, dims);
        for (size_t sector = 0; sector < SECTORS; sector += FLOATS) {
            integers winners[TRIAL_RADII];
#pragma GCC unroll 4
            for (unsigned trial = 0; trial < TRIAL_RADII; trial++)
                winners[trial] = i_load(counts[trial] + sector);
            for (size_t j = 0; j < batch; j++) {
                const floats slope =
                    least_slope(fan, sector, &list, first + j, (float)PROBE_ERROR, dims);
#pragma GCC unroll 4
                for (unsigned trial = 0; trial < TRIAL_RADII; trial++)
                    winners[trial] = i_add_exceeded(winners[trial], f_all(needed[trial][j]), slope);
            }
#pragma GCC unroll 4
            for (unsigned trial = 0; trial < TRIAL_RADII; trial++)
                i_store(counts[trial] + sector, winners[trial]);
        }
    }
}

static void count_sectors(const sector_fan *fan, const rivals *list, size_t count, unsigned dims,
                          const float radii[TRIAL_RADII], uint32_t counts[TRIAL_RADII][SECTORS])
{
    BY_DIMS(dims, count_sectors_loop, fan, *list, count, radii, counts);
}

/* Returns the squared radius of the sector that is so many from the east-west axis, on the side of
 * (x, y). */
LOOP floats mirrored_radius2(const float *radius2, unsigned step, floats x, floats y)
{
    const floats zero = f_all(0);
    const floats north = f_if_below(x, zero, f_all(radius2[7 - step]), f_all(radius2[step]));
    const floats south = f_if_below(x, zero, f_all(radius2[8 + step]), f_all(radius2[15 - step]));
    return f_if_below(y, zero, south, north);
}

LOOP floats radius2_towards(const float *radius2, floats x, floats y)
{
    const floats wide = f_abs(x), tall = f_abs(y), tangent = f_all(0.41421356F); /* of one sector */
    const floats flat = f_if_below(tall, wide * tangent, mirrored_radius2(radius2, 0, x, y),
                                   mirrored_radius2(radius2, 1, x, y));
    const floats steep = f_if_below(wide, tall * tangent, mirrored_radius2(radius2, 3, x, y),
                                    mirrored_radius2(radius2, 2, x, y));
    return f_if_below(tall, wide, flat, steep);
}

LOOP unsigned lanes_in_sectors(const box_columns *points, vec origin, double scale,
                               const sector_bounds *bounds, size_t first, unsigned dims)
{
    enum { HALVES = FLOATS / DOUBLES };
    doubles east[HALVES], north[HALVES], length2[HALVES];
#pragma GCC unroll 2
    for (size_t half = 0; half < HALVES; half++) {
        /* Columns end at a multiple of 8, which may be in the middle of a vector of floats. */
        const size_t next = first + half * DOUBLES,
                     i = FLOATS > 8 && next >= points->count ? first : next;
        doubles offset[3];
        east[half] = north[half] = length2[half] = d_all(0);
        EACH_AXIS
        {
            offset[axis] =
                (d_load(points->lo + axis * points->stride + i) - d_all(along(origin, axis))) *
                d_all(scale);
            east[half] = d_mul_add(offset[axis], d_all(along(bounds->east, axis)), east[half]);
            north[half] = d_mul_add(offset[axis], d_all(along(bounds->north, axis)), north[half]);
            length2[half] = d_mul_add(offset[axis], offset[axis], length2[half]);
        }
        if (dims == 2) {
            east[half] = offset[0];
            north[half] = offset[1];
        }
    }
    const floats x = f_narrow(east), y = f_narrow(north);
    return f_below(dims == 2 ? f_mul_add(x, x, y * y) : f_narrow(length2),
                   radius2_towards(bounds->radius2, x, y));
}

LOOP size_t pick_sectors_loop(const box_columns points, vec origin, double scale,
                              const sector_bounds bounds, const picked out, unsigned dims)
{
    size_t found = 0;
    EACH_VECTOR(points.count, FLOATS,
                found += add_float_positions(
                    out.index + found,
                    lanes_in_sectors(&points, origin, scale, &bounds, i, dims) & live, i));
    measure_picks(&points, origin, found, &out, dims);
    return found;
}

static size_t pick_sectors(const box_columns *points, vec origin, double scale,
                           const sector_bounds *bounds, const picked *out)
{
    return BY_DIMS(points->dims, pick_sectors_loop, *points, origin, scale, *bounds, *out);
}

/* A rival that wins at two radii wins between them. README.md derives the slack, under Rings. */
LOOP unsigned prune_rings_loop(const sector_fan *fan, const rivals list, size_t count,
                               const bisector_params params, const float *radii, unsigned dims)
{
    const double chord = dims == 3 ? radii[RINGS] / params.scale : 0;
    const double weight = params.weight + params.arc_error * chord * chord;
    const float slack = (float)(PROBE_ERROR + chord * chord / 7);
    unsigned pruned = chord <= 0.5 ? (1U << RINGS) - 1 : 0;
    float bias[RINGS + 1];
    for (unsigned ring = 0; ring <= RINGS; ring++)
        bias[ring] = (float)(weight * radii[ring] * radii[ring]);
    for (size_t sector = 0; sector < SECTORS; sector += FLOATS) {
        floats best[RINGS];
#pragma GCC unroll 8
        for (unsigned ring = 0; ring < RINGS; ring++)
            best[ring] = f_all(0);
        for (size_t j = 0; j < count; j++) {
            const float length = fabsf(list.normal[0][j]) + fabsf(list.normal[1][j]) +
                                 (dims == 3 ? fabsf(list.normal[2][j]) : 0);
            if (!(length > fan->least_offset && length < (float)LARGEST_PROBE))
                continue;
            const floats slope = least_slope(fan, sector, &list, j, length * slack, dims);
            const floats offset = f_all(list.offset[j]);
            floats inner = f_mul_sub(slope, f_all(radii[0]), offset) - f_all(bias[0]);
#pragma GCC unroll 8
            for (unsigned ring = 0; ring < RINGS; ring++) {
                const floats outer =
                    f_mul_sub(slope, f_all(radii[ring + 1]), offset) - f_all(bias[ring + 1]);
                best[ring] = f_max(f_min(inner, outer), best[ring]);
                inner = outer;
            }
        }
#pragma GCC unroll 8
        for (unsigned ring = 0; ring < RINGS; ring++)
            pruned &= ~((unsigned)(f_below(f_all(0), best[ring]) != lanes_below(FLOATS, 0, FLOATS))
                        << ring);
    }
    return pruned;
}

static unsigned prune_rings(const sector_fan *fan, const rivals *list, size_t count,
                            const bisector_params *params, const float radii[RINGS + 1])
{
    return BY_DIMS(params->dims, prune_rings_loop, fan, *list, count, *params, radii);
}

#endif
