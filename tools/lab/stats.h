/* The JSON object of --stats. */
#ifndef TOOLS_LAB_STATS_H
#define TOOLS_LAB_STATS_H

#include "hinterland.h"

#include <math.h>

typedef struct named_count {
    const char *name;
    uint64_t count;
} named_count;

typedef struct run_stats {
    const char *algorithm;
    size_t threads;
    uint64_t buffer_pages; /* of all threads together */
    uint32_t page_size;
    hl_stats counted;
    const named_count *more; /* a command's own, ending with {0}; may be NULL */
    bool knows_unused_reads;
    uint64_t unused_reads;
} run_stats;

/* The share of requests that needed no read; NAN if there were none. */
static inline double hit_rate(uint64_t reads, uint64_t requests)
{
    return requests ? 1 - (double)reads / (double)requests : NAN;
}

/* "-" is standard error, since standard output has the results. */
bool write_stats(const char *path, const run_stats *stats);

#endif
