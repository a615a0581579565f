/* SplitMix64: the same numbers from a seed on every machine. */
#ifndef STORAGE_RANDOM_H
#define STORAGE_RANDOM_H

#include <stdint.h>

/* A bijection in which each bit of the result depends on every bit of the value. */
static inline uint64_t mix_bits(uint64_t value)
{
    value = (value ^ (value >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    value = (value ^ (value >> 27)) * UINT64_C(0x94d049bb133111eb);
    return value ^ (value >> 31);
}

static inline uint64_t next_random(uint64_t *state)
{
    *state += UINT64_C(0x9e3779b97f4a7c15);
    return mix_bits(*state);
}

#endif
