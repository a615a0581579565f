/* Exact sums and products of doubles, kept as sums of doubles that do not overlap.
 *
 * Nothing may overflow or underflow. Coordinates are multiples of 2^-219 below 2^100, so
 * polynomials of degree four in them are safe. */
#ifndef GEOMETRY_EXPANSION_H
#define GEOMETRY_EXPANSION_H

/* Terms share no bit, and doubles have fewer bit positions than this. */
enum { MAX_TERMS = 2112 };

/* Setting count to 0 makes the number zero. Terms are in ascending order of magnitude. */
typedef struct expansion {
    int count;
    double terms[MAX_TERMS];
} expansion;

/* A difference of two doubles, exactly. */
typedef struct difference {
    double high, low;
} difference;

static inline difference exact_difference(double a, double b)
{
    const double high = a - b, b_taken = a - high, a_taken = high + b_taken;
    return (difference){high, (a - a_taken) + (b_taken - b)};
}

/* Splits a double into two halves of 26 bits, whose products are exact. */
static inline difference exact_halves(double value)
{
    const double scaled = value * (0x1p27 + 1), high = scaled - (scaled - value);
    return (difference){high, value - high};
}

/* The rounded product, and what rounding took from it. */
static inline difference exact_product(double a, double b)
{
    const difference x = exact_halves(a), y = exact_halves(b);
    const double product = a * b;
    const double missing = ((product - x.high * y.high) - x.low * y.high) - x.high * y.low;
    return (difference){product, x.low * y.low - missing};
}

void expansion_add_product(expansion *sum, double a, double b);

/* sum += sign * a * b, where sign is 1 or -1. */
void expansion_add_differences(expansion *sum, double sign, difference a, difference b);
void expansion_add_expansions(expansion *sum, double sign, const expansion *a, const expansion *b);

int expansion_sign(const expansion *sum);

/* Returns the value, to within a few roundings. */
double expansion_estimate(const expansion *sum);

#endif
