/* Part of geometry/kernel_loops.h: the rivals that beat a query at its users, counted in floats. */
#ifdef KERNEL_SET

LOOP void make_rivals_loop(const picked facilities, size_t count, const bisector_params rules,
                           const rivals out, unsigned dims)
{
    for (size_t i = 0; i < count; i += DOUBLES) {
        const doubles length2 = d_load(facilities.distance2 + i);
        doubles factor = d_all(rules.scale);
        if (rules.weight == 0)
            factor = d_all(1) / d_sqrt(length2);
        EACH_AXIS
        {
            d_store_floats(out.normal[axis] + i, d_load(facilities.offset[axis] + i) * factor);
        }
        d_store_floats(out.offset + i, length2 * factor * d_all(rules.scale / 2));
    }
}

static void make_rivals(const picked *facilities, size_t count, const bisector_params *rules,
                        const rivals *out)
{
    BY_DIMS(rules->dims, make_rivals_loop, *facilities, count, *rules, *out);
}

/* size bounds the sum of a probe's coordinates in magnitude; for RANN, twice its square. */
LOOP doubles margin_for(doubles size, doubles radius)
{
    const unsigned trusted =
        d_below(d_all(SMALLEST_PROBE), size) & d_below(size, d_all(LARGEST_PROBE));
    return d_choose(trusted, d_mul_add(size, d_all(PROBE_ERROR), radius), d_all(INFINITY));
}

LOOP void make_probes_loop(const picked users, size_t count, const bisector_params rules,
                           const probes out, unsigned dims)
{
    for (size_t i = 0; i < count; i += DOUBLES) {
        doubles size = d_all(0);
        EACH_AXIS
        {
            const doubles at = d_load(users.offset[axis] + i) * d_all(rules.scale);
            d_store_floats(out.at[axis] + i, at);
            size += d_abs(at);
        }
        doubles bias = d_all(0), bend = d_all(0);
        if (rules.weight > 0) {
            const doubles length2 = d_load(users.distance2 + i);
            const doubles scaled2 = length2 * d_all(rules.scale * rules.scale);
            bias = scaled2 * d_all(rules.weight);
            bend = scaled2 * length2 * d_all(rules.bend);
            size = d_all(2) * size * size;
        }
        d_store_floats(out.bias + i, bias);
        d_store_floats(out.margin + i, margin_for(size, bend));
    }
}

static void make_probes(const picked *users, size_t count, const bisector_params *rules,
                        const probes *out)
{
    BY_DIMS(rules->dims, make_probes_loop, *users, count, *rules, *out);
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

LOOP int32_t as_tally(uint64_t count)
{
    return count < INT32_MAX ? (int32_t)count : INT32_MAX;
}

typedef struct probe_lanes {
    floats at[3], high, low;
    tallies sure, possible;
} probe_lanes;

/* A NaN, from a probe that overflowed, counts as possible and not as sure. */
LOOP void count_rival(probe_lanes *users, const rivals *list, size_t j, unsigned dims)
{
    floats lead = f_mul_sub(users->at[0], f_all(list->normal[0][j]), f_all(list->offset[j]));
    lead = f_mul_add(users->at[1], f_all(list->normal[1][j]), lead);
    if (dims == 3)
        lead = f_mul_add(users->at[2], f_all(list->normal[2][j]), lead);
    users->sure = t_add_below(users->sure, users->high, lead);
    users->possible = t_add_not_below(users->possible, lead, users->low);
}

LOOP void count_rivals_loop(const probes users, size_t user_count, const rivals list, size_t count,
                            int32_t enough, unsigned dims)
{
    enum { BETWEEN_LOOKS = 16 };
    for (size_t i = 0; i < user_count; i += FLOATS) {
        const unsigned live = lanes_below(user_count, i, FLOATS);
        const floats bias = f_load(users.bias + i), margin = f_load(users.margin + i);
        probe_lanes lanes = {.high = bias + margin,
                             .low = bias - margin,
                             .sure = t_load(users.sure + i),
                             .possible = t_load(users.possible + i)};
        EACH_AXIS
        {
            lanes.at[axis] = f_load(users.at[axis] + i);
        }
        for (size_t j = 0; j < count && (t_below(lanes.sure, enough) & live); j += BETWEEN_LOOKS) {
            if (count - j < BETWEEN_LOOKS) {
                for (size_t rest = j; rest < count; rest++)
                    count_rival(&lanes, &list, rest, dims);
                break;
            }
#pragma GCC unroll 16
            for (size_t step = 0; step < BETWEEN_LOOKS; step++)
                count_rival(&lanes, &list, j + step, dims);
        }
        /* The lanes past the last user are other users' counts. */
        t_store_chosen(users.sure + i, live, lanes.sure);
        t_store_chosen(users.possible + i, live, lanes.possible);
    }
}

static void count_rivals(const probes *users, size_t user_count, const rivals *list, size_t count,
                         unsigned dims, uint64_t enough)
{
    BY_DIMS(dims, count_rivals_loop, *users, user_count, *list, count, as_tally(enough));
}

static size_t select_short(const uint32_t *counts, size_t count, uint64_t enough, uint32_t *out)
{
    size_t found = 0;
    for (size_t i = 0; i < count; i += FLOATS) {
        unsigned chosen =
            t_below(t_load(counts + i), as_tally(enough)) & lanes_below(count, i, FLOATS);
        for (size_t part = 0; part < FLOATS; part += POSITIONS, chosen >>= POSITIONS)
            found += add_positions(out + found, chosen & ((1U << POSITIONS) - 1), i + part);
    }
    return found;
}

LOOP size_t sift_rivals_step(const probe_box *users, const rivals *list, const rivals *out,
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

LOOP size_t sift_rivals_loop(const probe_box users, const rivals list, size_t count,
                             const rivals out, uint64_t *sure, unsigned dims)
{
    size_t kept = 0, winners = 0;
    EACH_VECTOR(count, FLOATS,
                kept += sift_rivals_step(&users, &list, &out, kept, &winners, i, live, dims));
    *sure += winners;
    return kept;
}

static size_t sift_rivals(const probe_box *users, const rivals *list, size_t count, unsigned dims,
                          const rivals *out, uint64_t *sure)
{
    return BY_DIMS(dims, sift_rivals_loop, *users, *list, count, *out, sure);
}

/* A direction in a sector is a sum of its edges with weights that add up to at least 1, so a rival
 * wins beyond radius r if r times its lesser product with the edges exceeds its offset. */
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

LOOP void count_sectors_loop(const sector_fan *fan, const rivals list, size_t count,
                             const float *radii, uint32_t *fewest, unsigned dims)
{
    uint32_t counts[TRIAL_RADII][SECTORS];
    for (size_t sector = 0; sector < SECTORS; sector += FLOATS) {
        tallies winners[TRIAL_RADII] = {t_zero(), t_zero(), t_zero(), t_zero()};
        for (size_t j = 0; j < count; j++) {
            if (dims == 3 && list.offset[j] < fan->least_offset)
                continue;
            const floats slope = least_slope(fan, sector, &list, j, (float)PROBE_ERROR, dims);
            const floats offset = f_all(list.offset[j]);
#pragma GCC unroll 4
            for (unsigned trial = 0; trial < TRIAL_RADII; trial++)
                winners[trial] = t_add_below(winners[trial], offset, slope * f_all(radii[trial]));
        }
#pragma GCC unroll 4
        for (unsigned trial = 0; trial < TRIAL_RADII; trial++)
            t_store(counts[trial] + sector, winners[trial]);
    }
    for (unsigned trial = 0; trial < TRIAL_RADII; trial++) {
        uint32_t smallest = UINT32_MAX;
        for (size_t sector = 0; sector < SECTORS; sector++)
            smallest = counts[trial][sector] < smallest ? counts[trial][sector] : smallest;
        fewest[trial] = smallest;
    }
}

static void count_sectors(const sector_fan *fan, const rivals *list, size_t count, unsigned dims,
                          const float radii[TRIAL_RADII], uint32_t fewest[TRIAL_RADII])
{
    BY_DIMS(dims, count_sectors_loop, fan, *list, count, radii, fewest);
}

/* Along a ray a rival's lead less the bias is concave, so it wins between two radii if it does at
 * both. Taking the slack from the slope covers the roundings, since the slope's term is the
 * largest. On the sphere a chord r, up to 0.5, covers over r (1 - r^2 / 7) of the tangent plane,
 * and its dip below that plane only helps the rival. */
LOOP unsigned close_rings_loop(const sector_fan *fan, const rivals list, size_t count,
                               const bisector_params rules, const float *radii, unsigned dims)
{
    const double chord = dims == 3 ? radii[RINGS] / rules.scale : 0;
    const double weight = rules.weight + rules.bend * chord * chord;
    const float slack = (float)(PROBE_ERROR + chord * chord / 7);
    unsigned closed = chord <= 0.5 ? (1U << RINGS) - 1 : 0;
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
            closed &= ~((unsigned)(f_below(f_all(0), best[ring]) != lanes_below(FLOATS, 0, FLOATS))
                        << ring);
    }
    return closed;
}

static unsigned close_rings(const sector_fan *fan, const rivals *list, size_t count,
                            const bisector_params *rules, const float radii[RINGS + 1])
{
    return BY_DIMS(rules->dims, close_rings_loop, fan, *list, count, *rules, radii);
}

#endif
