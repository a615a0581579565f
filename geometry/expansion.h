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

difference exact_difference(double a, double b);

void expansion_add_product(expansion *sum, double a, double b);

/* sum += sign * a * b, where sign is 1 or -1. */
void expansion_add_differences(expansion *sum, double sign, difference a, difference b);
void expansion_add_expansions(expansion *sum, double sign, const expansion *a, const expansion *b);

int expansion_sign(const expansion *sum);

/* Returns the value, to within a few roundings. */
double expansion_estimate(const expansion *sum);

#endif
