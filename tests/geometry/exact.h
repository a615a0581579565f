/* GMP arithmetic for the tests of the error bounds, with enough bits that no polynomial rounds. */
#ifndef TESTS_GEOMETRY_EXACT_H
#define TESTS_GEOMETRY_EXACT_H

#include <gmp.h>

#include "base/random.h"
#include "geometry/vec.h"

enum { EXACT_BITS = 1536 };

/* Declares a number on the stack, so that it needs no clearing. */
#define EXACT(name, value)                                                                         \
    mp_limb_t name##_limbs[EXACT_BITS / GMP_NUMB_BITS + 1];                                        \
    mpf_t name = {{._mp_prec = EXACT_BITS / GMP_NUMB_BITS, ._mp_d = name##_limbs}};                \
    mpf_set_d(name, value)

static inline void exact_minus(mpf_t out, double a, double b)
{
    EXACT(subtrahend, b);
    mpf_set_d(out, a);
    mpf_sub(out, out, subtrahend);
}

/* sum += weight * (a - b) * (c - d) */
static inline void exact_add(mpf_t sum, double weight, double a, double b, double c, double d)
{
    EXACT(product, weight);
    EXACT(factor, 0);
    exact_minus(factor, a, b);
    mpf_mul(product, product, factor);
    exact_minus(factor, c, d);
    mpf_mul(product, product, factor);
    mpf_add(sum, sum, product);
}

static inline void exact_distance2(mpf_t out, vec a, vec b)
{
    mpf_set_ui(out, 0);
    exact_add(out, 1, a.x, b.x, a.x, b.x);
    exact_add(out, 1, a.y, b.y, a.y, b.y);
    exact_add(out, 1, a.z, b.z, a.z, b.z);
}

/* Returns the sign of factor * d(from, a) - d(from, b). */
static inline int exact_order(vec from, vec a, double factor, vec b)
{
    EXACT(a2, 0);
    EXACT(b2, 0);
    EXACT(x, factor);
    exact_distance2(a2, from, a);
    exact_distance2(b2, from, b);
    mpf_mul(x, x, x);
    mpf_mul(a2, a2, x);
    mpf_sub(a2, a2, b2);
    return mpf_sgn(a2);
}

static inline double between(random_source *random, double lo, double hi)
{
    return lo + (hi - lo) * random_uniform(random);
}

/* Returns a point of the cube of this half-side, with all bits of its coordinates random. */
static inline vec any_point(random_source *random, unsigned dims, double size)
{
    const double x = between(random, -3, 3), y = between(random, -3, 3), z = between(random, -3, 3);
    return vec_times((vec){x, y, dims == 3 ? z : 0}, size / 3);
}

static inline vec unit(vec v)
{
    return vec_times(v, 1 / sqrt(vec_dot(v, v)));
}

#endif
