/* From one trace, the page reads of a pool of any size: under LRU, and the fewest possible. */
#ifndef TOOLS_LAB_CURVE_H
#define TOOLS_LAB_CURVE_H

#include "tools/lab/trace.h"

typedef struct miss_curve {
    uint64_t requests;    /* without those of the warm-up */
    uint64_t working_set; /* the least pool size at which LRU reads as few pages as it can */

    size_t length, first_counted;
    uint64_t *lru_reads; /* by pool size, up to working_set */
    uint32_t *next_use;  /* when each request's page is next requested; 0: not before an emptying */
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
