/* Seeded random numbers, by the SplitMix64 of Steele, Lea and Flood. They are the same on every
 * machine: they use only integers and the operations that IEEE 754 rounds correctly. */
#ifndef BASE_RANDOM_H
#define BASE_RANDOM_H

#include <stdint.h>

/* A bijection in which each bit of the result depends on every bit of the value. */
static inline uint64_t mix_bits(uint64_t value)
{
    value = (value ^ (value >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    value = (value ^ (value >> 27)) * UINT64_C(0x94d049bb133111eb);
    return value ^ (value >> 31);
}

typedef struct random_source {
    uint64_t state;
} random_source;

static inline uint64_t random_bits(random_source *source)
{
    source->state += UINT64_C(0x9e3779b97f4a7c15);
    return mix_bits(source->state);
}

/* In [0, 1). */
double random_uniform(random_source *source);

/* Two independent values with mean 0 and deviation 1. */
void random_normal_pair(random_source *source, double *first, double *second);

#endif
