/* Part of geometry/kernel_loops.h: the nearest of a short list, for a user in each lane, distances
 * to capsules, and the points that a user's disc covers. */
#ifdef KERNEL_SET

/* The squared distances of the list's entries that are within the bound in any lane. */
typedef struct lane_candidates {
    doubles distances[MAX_RANKED_LIST + 1];
    uint64_t entries[MAX_RANKED_LIST + 1];
    size_t count;
} lane_candidates;

LOOP void measure_lanes(const box_columns list, const numbered_point *users, size_t count,
                        double bound2, lane_candidates *out, unsigned dims)
{
    double columns[3][DOUBLES];
    for (size_t lane = 0; lane < DOUBLES; lane++)
        EACH_AXIS columns[axis][lane] = along(users[lane < count ? lane : 0].at, axis);
    doubles from[3];
    EACH_AXIS from[axis] = d_load(columns[axis]);
    size_t kept = 0;
    for (size_t i = 0; i < list.count; i++) {
        /* Far below any other squared distance, so that a zero with a tag is no subnormal. */
        doubles sum = d_all(1e-200);
        EACH_AXIS
        {
            const doubles offset = d_all(list.lo[axis * list.stride + i]) - from[axis];
            sum = d_mul_add(offset, offset, sum);
        }
        out->distances[kept] = sum;
        out->entries[kept] = i;
        kept += d_up_to(sum, d_all(bound2)) != 0;
    }
    out->count = kept;
}

/* Insertion into sorted slots without a branch. With a constant number they stay in registers. */
LOOP void insert_lanes(const lane_candidates *found, doubles *out, size_t slots)
{
    doubles best[MAX_RANKED + 1];
    _Pragma("GCC unroll 16") for (size_t slot = 0; slot < slots; slot++) best[slot] =
        d_all(INFINITY);
    for (size_t i = 0; i < found->count; i++) {
        const doubles key = d_tag(found->distances[i], found->entries[i]);
        _Pragma("GCC unroll 16") for (size_t slot = slots - 1; slot > 0; slot--) best[slot] =
            d_max(best[slot - 1], d_min(best[slot], key));
        best[0] = d_min(best[0], key);
    }
    _Pragma("GCC unroll 16") for (size_t slot = 0; slot < slots; slot++) out[slot] = best[slot];
}

static void sort_lanes(const lane_candidates *found, doubles *best, size_t slots)
{
    if (slots <= 2)
        insert_lanes(found, best, 2);
    else if (slots <= 4)
        insert_lanes(found, best, 4);
    else if (slots <= 6)
        insert_lanes(found, best, 6);
    else if (slots <= 9)
        insert_lanes(found, best, 9);
    else if (slots <= 11)
        insert_lanes(found, best, 11);
    else if (slots <= 14)
        insert_lanes(found, best, 14);
    else
        insert_lanes(found, best, slots);
}

static unsigned rank_nearest(const box_columns *list, const numbered_point *users, size_t count,
                             size_t k, double bound2, double (*ranks)[RANKED_USERS])
{
    lane_candidates found;
    unsigned close_calls = 0;
    for (size_t first = 0; first < count; first += DOUBLES) {
        doubles best[MAX_RANKED + 1];
        BY_DIMS(list->dims, measure_lanes, *list, users + first, count - first, bound2, &found);
        sort_lanes(&found, best, k + 1);
        for (size_t slot = 0; slot < k; slot++) {
            d_store(ranks[slot] + first, best[slot]);
            close_calls |= d_below(best[slot + 1], best[slot] * d_all(RANK_MARGIN)) << first;
        }
    }
    return close_calls;
}

LOOP void capsule_loop(const capsule_columns *capsules, vec from, double *least2, unsigned dims)
{
    for (size_t i = 0; i < 8; i += DOUBLES) {
        doubles offset[3], share = d_all(0), sum = d_all(0);
        EACH_AXIS
        {
            offset[axis] = d_all(along(from, axis)) - d_load(capsules->a[axis] + i);
            share = d_mul_add(offset[axis], d_load(capsules->along[axis] + i), share);
        }
        share = d_min(d_max(share * d_load(capsules->inverse_length2 + i), d_all(0)), d_all(1));
        EACH_AXIS
        {
            const doubles across = offset[axis] - share * d_load(capsules->along[axis] + i);
            sum = d_mul_add(across, across, sum);
        }
        const doubles bound =
            d_max(d_sqrt(sum) * d_all(1 - DISTANCE_SLACK) - d_load(capsules->radius + i), d_all(0));
        d_store(least2 + i, d_max(bound * bound, d_load(least2 + i)));
    }
}

static void capsule_distances(const capsule_columns *capsules, vec from, unsigned dims,
                              double *least2)
{
    BY_DIMS(dims, capsule_loop, capsules, from, least2);
}

LOOP uint32_t cover_box_loop(const box bounds, const counted_disc *const *discs, size_t count,
                             uint32_t *whole, unsigned dims)
{
    double columns[5][COVERED_POINTS];
    for (size_t i = 0; i < (count + DOUBLES - 1) / DOUBLES * DOUBLES; i++) {
        const counted_disc *disc = discs[i < count ? i : 0];
        EACH_AXIS columns[axis][i] = along(disc->centre, axis);
        columns[3][i] = disc->inner2;
        columns[4][i] = disc->outer2;
    }
    uint32_t holds = 0, meets = 0;
    for (size_t i = 0; i < count; i += DOUBLES) {
        doubles least2 = d_all(0), most2 = d_all(0);
        EACH_AXIS
        {
            const doubles above = d_load(columns[axis] + i) - d_all(along(bounds.lo, axis));
            const doubles below = d_all(along(bounds.hi, axis)) - d_load(columns[axis] + i);
            const doubles nearest = d_min(d_min(above, below), d_all(0)),
                          farthest = d_max(above, below);
            least2 = d_mul_add(nearest, nearest, least2);
            most2 = d_mul_add(farthest, farthest, most2);
        }
        holds |= d_below(most2, d_load(columns[3] + i)) << i;
        meets |= d_up_to(least2, d_load(columns[4] + i)) << i;
    }
    const uint32_t live = (uint32_t)((UINT64_C(1) << count) - 1);
    *whole = holds & live;
    return meets & ~holds & live;
}

static uint32_t cover_box(const box *bounds, unsigned dims, const counted_disc *const *discs,
                          size_t count, uint32_t *whole)
{
    return BY_DIMS(dims, cover_box_loop, *bounds, discs, count, whole);
}

LOOP uint32_t cover_loop(const box_columns points, const counted_disc disc, double *sums,
                         uint32_t *inside, unsigned dims)
{
    uint32_t in = 0, not_out = 0;
    for (size_t i = 0; i < points.count; i += DOUBLES) {
        doubles sum = d_all(0);
        EACH_AXIS
        {
            const doubles offset =
                d_load(points.lo + axis * points.stride + i) - d_all(along(disc.centre, axis));
            sum = d_mul_add(offset, offset, sum);
        }
        const unsigned lanes = d_below(sum, d_all(disc.inner2));
        d_store(sums + i, d_load(sums + i) + d_choose(lanes, d_all(disc.count), d_all(0)));
        in |= lanes << i;
        not_out |= d_up_to(sum, d_all(disc.outer2)) << i;
    }
    const uint32_t live = (uint32_t)((UINT64_C(1) << points.count) - 1);
    *inside = in & live;
    return not_out & ~in & live;
}

static uint32_t cover_points(const box_columns *points, const counted_disc *disc, double *sums,
                             uint32_t *inside)
{
    return BY_DIMS(points->dims, cover_loop, *points, *disc, sums, inside);
}

#endif
