/* Part of geometry/kernel_loops.h: measuring a group of probes, and cutting it in two. */
#ifdef KERNEL_SET

static void range_of(const float *values, size_t count, float *least, float *greatest)
{
    float lows[FLOATS], highs[FLOATS];
    const float *low_at = values, *high_at = values;
    if (count >= FLOATS) {
        floats low = f_load(values + count - FLOATS), high = low;
        for (size_t i = 0; i + FLOATS < count; i += FLOATS) {
            low = f_min(f_load(values + i), low);
            high = f_max(f_load(values + i), high);
        }
        f_store(lows, low);
        f_store(highs, high);
        low_at = lows;
        high_at = highs;
        count = FLOATS;
    }
    float low = low_at[0], high = high_at[0];
    for (size_t i = 1; i < count; i++) {
        low = low_at[i] < low ? low_at[i] : low;
        high = high_at[i] > high ? high_at[i] : high;
    }
    *least = low;
    *greatest = high;
}

#define EXCHANGE(type, column, i, j)                                                               \
    do {                                                                                           \
        const type held = (column)[i];                                                             \
        (column)[i] = (column)[j];                                                                 \
        (column)[j] = held;                                                                        \
    } while (0)

/* Only the probes on the wrong side move, each by one exchange. */
LOOP size_t split_probes_loop(const probes users, uint32_t *index, size_t count, const float *keys,
                              float cut, unsigned dims)
{
    uint32_t early[count + LANE_SLACK], late[count + LANE_SLACK];
    size_t lower = 0, upper = 0;
    for (size_t i = 0; i < count; i += FLOATS) {
        const unsigned live = lanes_below(count, i, FLOATS);
        const unsigned below = f_below(f_load(keys + i), f_all(cut)) & live;
        lower += add_float_positions(early + lower, below, i);
        upper += add_float_positions(late + upper, live & ~below, i);
    }
    for (size_t moved = 0; moved < lower && early[lower - 1 - moved] >= lower; moved++) {
        const size_t a = early[lower - 1 - moved], b = late[moved];
        EACH_AXIS
        {
            EXCHANGE(float, users.at[axis], a, b);
        }
        EXCHANGE(float, users.bias, a, b);
        EXCHANGE(float, users.margin, a, b);
        EXCHANGE(uint32_t, index, a, b);
    }
    return lower;
}

static size_t split_probes(const probes *users, uint32_t *index, size_t count, unsigned dims,
                           unsigned cut_axis, float cut)
{
    return BY_DIMS(dims, split_probes_loop, *users, index, count, users->at[cut_axis], cut);
}

#endif
