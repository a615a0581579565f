/* Seeded random numbers (SplitMix64), the same on every machine. */
#ifndef TESTS_SUPPORT_RANDOM_H
#define TESTS_SUPPORT_RANDOM_H

#include <stddef.h>
#include <stdint.h>

typedef struct test_random {
    uint64_t state;
} test_random;

static inline uint64_t draw_bits(test_random *random)
{
    uint64_t bits = random->state += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

static inline size_t draw_below(test_random *random, size_t limit)
{
    return (size_t)(draw_bits(random) % limit);
}

static inline double draw_between(test_random *random, double low, double high)
{
    return low + (high - low) * ((double)(draw_bits(random) >> 11) * 0x1p-53);
}

#endif
