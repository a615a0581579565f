/* Part of geometry/kernel_loops.h: distances, in doubles, and the choice among them. */
#ifdef KERNEL_SET

LOOP doubles axis_mindist(const box_columns *boxes, unsigned axis, size_t i, doubles from)
{
    const doubles lo = d_load(boxes->lo + axis * boxes->stride + i);
    const doubles hi = d_load(boxes->hi + axis * boxes->stride + i);
    return d_max(lo, d_min(from, hi)) - from;
}

static size_t find_key(const int64_t *keys, size_t count, int64_t key)
{
    for (size_t i = 0; i < count; i += DOUBLES) {
        const unsigned equal = keys_equal(keys + i, key) & lanes_below(count, i, DOUBLES);
        if (equal)
            return i + (size_t)__builtin_ctz(equal);
    }
    return count;
}

LOOP doubles distances_step(const box_columns *boxes, vec from, double *out, size_t i,
                            unsigned live, bool points, unsigned dims)
{
    doubles sum = d_all(0);
    EACH_AXIS
    {
        const doubles origin = d_all(along(from, axis));
        doubles mindist = d_load(boxes->lo + axis * boxes->stride + i) - origin;
        if (!points)
            mindist = axis_mindist(boxes, axis, i, origin);
        sum = d_mul_add(mindist, mindist, sum);
    }
    if (live != (1U << DOUBLES) - 1)
        sum = d_choose(live, sum, d_all(INFINITY));
    d_store(out + i, sum);
    return sum;
}

LOOP double distances_loop(const box_columns boxes, vec from, double *out, bool points,
                           unsigned dims)
{
    doubles smallest = d_all(INFINITY);
    EACH_VECTOR(boxes.count, DOUBLES,
                smallest =
                    d_min(distances_step(&boxes, from, out, i, live, points, dims), smallest));
    for (size_t i = (boxes.count + DOUBLES - 1) / DOUBLES * DOUBLES; i % 8 != 0; i += DOUBLES)
        d_store(out + i, d_all(INFINITY));
    return d_least(smallest);
}

static double distances(const box_columns *boxes, vec from, double *out)
{
    if (boxes->lo == boxes->hi)
        return BY_DIMS(boxes->dims, distances_loop, *boxes, from, out, true);
    return BY_DIMS(boxes->dims, distances_loop, *boxes, from, out, false);
}

static double least(const double *values, size_t count, size_t *position)
{
    doubles smallest = d_all(INFINITY);
    for (size_t i = 0; i < count; i += DOUBLES)
        smallest = d_min(d_load(values + i), smallest);
    const double value = d_least(smallest);
    *position = 0;
    for (size_t i = 0; i < count; i += DOUBLES) {
        const unsigned equal = d_up_to(d_load(values + i), d_all(value));
        if (equal) {
            *position = i + (size_t)__builtin_ctz(equal);
            break;
        }
    }
    return value;
}

LOOP unsigned lanes_up_to(const double *values, double bound)
{
    unsigned mask = 0;
    EACH_PART
    {
        mask |= d_up_to(d_load(values + part * DOUBLES), d_all(bound)) << part * DOUBLES;
    }
    return mask;
}

static size_t count_up_to(const double *values, size_t count, double bound)
{
    size_t found = 0;
    EACH_VECTOR(count, POSITIONS, found += lanes_in(lanes_up_to(values + i, bound) & live));
    return found;
}

/* Ranks are counted from 2^52, where adding 1 to a double's bits adds 1 to its value. */
static double kth_of_few(const double *values, size_t count, size_t k)
{
    const doubles zero = d_all(0x1p52);
    doubles kth = d_all(INFINITY);
    for (size_t i = 0; i < count; i += POSITIONS) {
        doubles own[PARTS], even[PARTS], odd[PARTS];
        EACH_PART
        {
            own[part] = d_load(values + i + part * DOUBLES);
            even[part] = odd[part] = zero;
        }
        for (size_t j = 0; j < count; j += 2) {
            EACH_PART
            {
                even[part] = d_add_up_to(even[part], d_all(values[j]), own[part]);
                odd[part] = d_add_up_to(odd[part], d_all(values[j + 1]), own[part]);
            }
        }
        EACH_PART
        {
            const doubles rank = (even[part] - zero) + (odd[part] - zero);
            kth = d_choose(d_up_to(d_all((double)k), rank), d_min(own[part], kth), kth);
        }
    }
    return d_least(kth);
}

static size_t select_up_to(const double *values, size_t count, double bound, uint32_t *out)
{
    size_t found = 0;
    EACH_VECTOR(count, POSITIONS,
                found += add_positions(out + found, lanes_up_to(values + i, bound) & live, i));
    return found;
}

LOOP unsigned lanes_in_ring(const box_columns *points, vec origin, double low, double high,
                            size_t i, unsigned dims)
{
    unsigned mask = 0;
    EACH_PART
    {
        doubles sum = d_all(0);
        EACH_AXIS
        {
            const doubles offset = d_load(points->lo + axis * points->stride + i + part * DOUBLES) -
                                   d_all(along(origin, axis));
            sum = d_mul_add(offset, offset, sum);
        }
        mask |= d_within(d_all(low), sum, d_all(high)) << part * DOUBLES;
    }
    return mask;
}

/* Fills in the offsets and distances of the points whose positions have been written. */
LOOP void measure_picks(const box_columns *points, vec origin, size_t count, const picked *out,
                        unsigned dims)
{
    store_positions(out->index + count, (1U << POSITIONS) - 1, 0);
    for (size_t i = 0; i < count; i += DOUBLES) {
        doubles offset[3], sum = d_all(0);
        EACH_AXIS
        {
            offset[axis] = d_gather(points->lo + axis * points->stride, out->index + i) -
                           d_all(along(origin, axis));
            sum = d_mul_add(offset[axis], offset[axis], sum);
        }
        EACH_AXIS
        {
            d_store(out->offset[axis] + i, offset[axis]);
        }
        d_store(out->distance2 + i, sum);
    }
}

/* Which points are picked cannot be predicted, so nothing branches on it. */
LOOP size_t pick_ring_loop(const box_columns points, vec origin, double low, double high,
                           const picked out, unsigned dims)
{
    size_t found = 0;
    EACH_VECTOR(points.count, POSITIONS,
                found +=
                add_positions(out.index + found,
                              lanes_in_ring(&points, origin, low, high, i, dims) & live, i));
    measure_picks(&points, origin, found, &out, dims);
    return found;
}

static size_t pick_ring(const box_columns *points, vec origin, double low, double high,
                        const picked *out)
{
    return BY_DIMS(points->dims, pick_ring_loop, *points, origin, low, high, *out);
}

/* Returns mindist^2 - (u - q)^2 along one axis, lowered by more than any later rounding. */
LOOP doubles depth_along(const box_columns *boxes, unsigned axis, size_t i, double u, double q)
{
    const doubles mindist = axis_mindist(boxes, axis, i, d_all(u));
    return d_mul_add(mindist * d_all(SURELY_BELOW), mindist,
                     d_all(-(u - q) * (u - q) * SURELY_ABOVE));
}

/* The depth is a sum over the axes of terms that are concave in u, so each is least at an end. */
LOOP double deepest_loop(const box_columns boxes, const double *keys, double max_key,
                         const box region, vec q, size_t *position, unsigned dims)
{
    double best = 0;
    for (size_t i = 0; i < boxes.count; i += DOUBLES) {
        const unsigned live =
            d_up_to(d_load(keys + i), d_all(max_key)) & lanes_below(boxes.count, i, DOUBLES);
        if (!live)
            continue;
        doubles depth = d_all(0);
        EACH_AXIS
        {
            depth += d_min(depth_along(&boxes, axis, i, along(region.lo, axis), along(q, axis)),
                           depth_along(&boxes, axis, i, along(region.hi, axis), along(q, axis)));
        }
        const unsigned deeper = live & d_below(depth, d_all(best));
        if (deeper) {
            best = d_least(d_choose(deeper, depth, d_all(0)));
            *position = i + (size_t)__builtin_ctz(deeper & d_up_to(depth, d_all(best)));
        }
    }
    return best;
}

static double deepest(const box_columns *boxes, const double *keys, double max_key,
                      const box *region, vec q, size_t *position)
{
    return BY_DIMS(boxes->dims, deepest_loop, *boxes, keys, max_key, *region, q, position);
}

#endif
