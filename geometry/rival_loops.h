/* Part of geometry/kernel_loops.h: the rivals that beat a query at its users, counted in floats. */
#ifdef KERNEL_SET

LOOP void make_rivals_loop(const picked facilities, size_t count, const bisector_params params,
                           const rivals out, unsigned dims)
{
    for (size_t i = 0; i < count; i += DOUBLES) {
        const doubles length2 = d_load(facilities.distance2 + i);
        doubles factor = d_all(params.scale);
        if (params.weight == 0)
            factor = d_all(1) / d_sqrt(length2);
        EACH_AXIS
        {
            d_store_floats(out.normal[axis] + i, d_load(facilities.offset[axis] + i) * factor);
        }
        d_store_floats(out.offset + i, length2 * factor * d_all(params.scale / 2));
    }
}

static void make_rivals(const picked *facilities, size_t count, const bisector_params *params,
                        const rivals *out)
{
    BY_DIMS(params->dims, make_rivals_loop, *facilities, count, *params, *out);
}

/* size is the 1-norm of the probe for RkNN, and twice its square for RANN. */
LOOP doubles margin_for(doubles size, doubles radius)
{
    const unsigned trusted =
        d_below(d_all(SMALLEST_PROBE), size) & d_below(size, d_all(LARGEST_PROBE));
    return d_choose(trusted, d_mul_add(size, d_all(PROBE_ERROR), radius), d_all(INFINITY));
}

LOOP void make_probes_loop(const picked users, size_t count, const bisector_params params,
                           const probes out, unsigned dims)
{
    for (size_t i = 0; i < count; i += DOUBLES) {
        doubles size = d_all(0);
        EACH_AXIS
        {
            const doubles at = d_load(users.offset[axis] + i) * d_all(params.scale);
            d_store_floats(out.at[axis] + i, at);
            size += d_abs(at);
        }
        doubles bias = d_all(0), arc_error = d_all(0);
        if (params.weight > 0) {
            const doubles length2 = d_load(users.distance2 + i);
            const doubles scaled2 = length2 * d_all(params.scale * params.scale);
            bias = scaled2 * d_all(params.weight);
            arc_error = scaled2 * length2 * d_all(params.arc_error);
            size = d_all(2) * size * size;
        }
        d_store_floats(out.bias + i, bias);
        d_store_floats(out.margin + i, margin_for(size, arc_error));
    }
}

static void make_probes(const picked *users, size_t count, const bisector_params *params,
                        const probes *out)
{
    BY_DIMS(params->dims, make_probes_loop, *users, count, *params, *out);
}

LOOP void make_ball_probes_loop(const box_columns boxes, vec origin, double scale, const probes out,
                                unsigned dims)
{
    for (size_t i = 0; i < boxes.count; i += DOUBLES) {
        doubles size = d_all(0), radius2 = d_all(0);
        EACH_AXIS
        {
            const doubles lo =
                d_load(boxes.lo + axis * boxes.stride + i) - d_all(along(origin, axis));
            const doubles hi =
                d_load(boxes.hi + axis * boxes.stride + i) - d_all(along(origin, axis));
            const doubles centre = (lo + hi) * d_all(scale / 2),
                          half = (hi - lo) * d_all(scale / 2);
            d_store_floats(out.at[axis] + i, centre);
            size += d_abs(centre) + half;
            radius2 = d_mul_add(half, half, radius2);
        }
        d_store_floats(out.bias + i, d_all(0));
        d_store_floats(out.margin + i, margin_for(size, d_sqrt(radius2)));
    }
}

static void make_ball_probes(const box_columns *boxes, vec origin, double scale, const probes *out)
{
    BY_DIMS(boxes->dims, make_ball_probes_loop, *boxes, origin, scale, *out);
}

LOOP int32_t as_lane_count(uint64_t count)
{
    return count < INT32_MAX ? (int32_t)count : INT32_MAX;
}

typedef struct probe_lanes {
    floats at[3], high, low;
    integers sure, possible;
} probe_lanes;

/* A NaN, from a probe that overflowed, counts as possible and not as sure. */
LOOP void count_rival(probe_lanes *users, const rivals *list, size_t j, unsigned dims)
{
    floats lead = f_mul_sub(users->at[0], f_all(list->normal[0][j]), f_all(list->offset[j]));
    lead = f_mul_add(users->at[1], f_all(list->normal[1][j]), lead);
    if (dims == 3)
        lead = f_mul_add(users->at[2], f_all(list->normal[2][j]), lead);
    users->sure = i_add_below(users->sure, users->high, lead);
    users->possible = i_add_not_below(users->possible, lead, users->low);
}

LOOP void count_rivals_loop(const probes users, size_t user_count, const rivals list, size_t count,
                            int32_t enough, unsigned dims)
{
    enum { UNROLLED = 16 };
    for (size_t i = 0; i < user_count; i += FLOATS) {
        const unsigned live = lanes_below(user_count, i, FLOATS);
        const floats bias = f_load(users.bias + i), margin = f_load(users.margin + i);
        probe_lanes lanes = {.high = bias + margin,
                             .low = bias - margin,
                             .sure = i_load(users.sure + i),
                             .possible = i_load(users.possible + i)};
        EACH_AXIS
        {
            lanes.at[axis] = f_load(users.at[axis] + i);
        }
        for (size_t j = 0; j < count && (i_below(lanes.sure, enough) & live); j += UNROLLED) {
            if (count - j < UNROLLED) {
                for (size_t rest = j; rest < count; rest++)
                    count_rival(&lanes, &list, rest, dims);
                break;
            }
#pragma GCC unroll 16
            for (size_t step = 0; step < UNROLLED; step++)
                count_rival(&lanes, &list, j + step, dims);
        }
        /* The lanes past the last user are other users' counts. */
        i_store_chosen(users.sure + i, live, lanes.sure);
        i_store_chosen(users.possible + i, live, lanes.possible);
    }
}

static void count_rivals(const probes *users, size_t user_count, const rivals *list, size_t count,
                         unsigned dims, uint64_t enough)
{
    BY_DIMS(dims, count_rivals_loop, *users, user_count, *list, count, as_lane_count(enough));
}

static size_t select_below(const uint32_t *counts, size_t count, uint64_t enough, uint32_t *out)
{
    size_t found = 0;
    for (size_t i = 0; i < count; i += FLOATS) {
        const unsigned chosen =
            i_below(i_load(counts + i), as_lane_count(enough)) & lanes_below(count, i, FLOATS);
        found += add_float_positions(out + found, chosen, i);
    }
    return found;
}

LOOP size_t filter_rivals_step(const probe_box *users, const rivals *list, const rivals *out,
                               size_t kept, size_t *winners, size_t i, unsigned live, unsigned dims)
{
    const floats offset = f_load(list->offset + i);
    floats normal[3], lead = f_all(-users->bias) - offset, spread = f_all(users->margin);
    EACH_AXIS
    {
        normal[axis] = f_load(list->normal[axis] + i);
        lead = f_mul_add(normal[axis], f_all(users->centre[axis]), lead);
        spread = f_mul_add(f_abs(normal[axis]), f_all(users->half[axis]), spread);
    }
    const unsigned decided = f_below(spread, f_abs(lead)), open = live & ~decided;
    *winners += lanes_in(live & f_below(spread, lead));
    EACH_AXIS
    {
        f_store_chosen(out->normal[axis] + kept, open, normal[axis]);
    }
    f_store_chosen(out->offset + kept, open, offset);
    return lanes_in(open);
}

LOOP size_t filter_rivals_loop(const probe_box users, const rivals list, size_t count,
                               const rivals out, uint64_t *sure, unsigned dims)
{
    size_t kept = 0, winners = 0;
    EACH_VECTOR(count, FLOATS,
                kept += filter_rivals_step(&users, &list, &out, kept, &winners, i, live, dims));
    *sure += winners;
    return kept;
}

static size_t filter_rivals(const probe_box *users, const rivals *list, size_t count, unsigned dims,
                            const rivals *out, uint64_t *sure)
{
    return BY_DIMS(dims, filter_rivals_loop, *users, *list, count, *out, sure);
}

#endif
