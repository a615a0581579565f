/* The order of records in format 2: along a Z curve, and by key at one location.
 *
 * The curve is laid over all doubles, not over a layer's box, so a point's position depends on
 * nothing but the point, and the curve's cells are square at every magnitude. */
#ifndef DATABASE_RECORDS_POSITION_H
#define DATABASE_RECORDS_POSITION_H

#include "base/error.h"
#include "base/radix.h"

/* Part of the file format. */
typedef struct curve_position {
    uint64_t high, low;
    uint64_t key; /* by word_of_integer */
} curve_position;

/* No point has this position. */
#define CURVE_END ((curve_position){UINT64_MAX, UINT64_MAX, UINT64_MAX})

curve_position position_of(hl_point point);

/* For sorting by key alone. */
static inline curve_position position_of_key(int64_t key)
{
    return (curve_position){word_of_integer(key), 0, word_of_integer(key)};
}

static inline int64_t position_key(curve_position self)
{
    return integer_of_word(self.key);
}

static inline bool position_precedes(curve_position a, curve_position b)
{
    if (a.high != b.high)
        return a.high < b.high;
    return a.low != b.low ? a.low < b.low : a.key < b.key;
}

typedef struct positioned {
    curve_position at;
    uint64_t value;
} positioned;

/* Stable. The array has room for as many items again, as scratch. */
void positions_sort(positioned *items, size_t count);

#endif
