/* The JSON object of --stats. */
#ifndef TOOLS_WRITE_STATS_H
#define TOOLS_WRITE_STATS_H

#include "hinterland.h"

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
} run_stats;

/* "-" is standard error, since standard output has the results. */
bool write_stats(const char *path, const run_stats *stats);

#endif
