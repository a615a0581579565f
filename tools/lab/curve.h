/* From one trace, the page reads of a pool of any size: under LRU, and the fewest possible. */
#ifndef TOOLS_LAB_CURVE_H
#define TOOLS_LAB_CURVE_H

#include "tools/lab/trace.h"

typedef struct miss_curve {
    uint64_t requests; /* counted */
    uint64_t enough;   /* the least pool with which LRU reads no more than a boundless one */

    size_t length, first_counted;
    uint64_t *lru_reads; /* by pool size, up to enough */
    uint32_t *next_use;  /* of each request's page, before the pool is emptied; 0: none */
    uint32_t *heap;
    bool *held;
} miss_curve;

/* Takes time n log n for n requests. Call curve_free whatever it returns. */
bool curve_make(miss_curve *curve, const trace_part *part);
void curve_free(miss_curve *curve);

uint64_t curve_lru(const miss_curve *curve, uint64_t pages);

/* Belady's optimum for at least one page. Each call takes time n log n. */
uint64_t curve_optimum(miss_curve *curve, uint64_t pages);

#endif
