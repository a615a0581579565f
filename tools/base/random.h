/* Seeded random numbers that are the same on every machine: they use only integer arithmetic and
 * the floating-point operations that IEEE 754 rounds correctly. */
#ifndef TOOLS_BASE_RANDOM_H
#define TOOLS_BASE_RANDOM_H

#include <stdint.h>

typedef struct random_source {
    uint64_t state;
} random_source;

uint64_t random_bits(random_source *source);

/* In [0, 1). */
double random_uniform(random_source *source);

/* Two independent values with mean 0 and deviation 1. */
void random_normal_pair(random_source *source, double *first, double *second);

#endif
