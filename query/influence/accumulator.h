/* Counts and weights of users, by the location of the facilities that they are credited to. */
#ifndef QUERY_INFLUENCE_ACCUMULATOR_H
#define QUERY_INFLUENCE_ACCUMULATOR_H

#include <stdint.h>

/* Weights are summed in fixed point, so that sums do not depend on their order. */
__extension__ typedef __int128 fixed_weight;

/* weights is NULL if there are none. */
typedef struct accumulator {
    int64_t *counts;
    fixed_weight *weights;
} accumulator;

#endif
