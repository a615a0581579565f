/* Runs one query at each site of a sample, through a new pool, and says what that cost. */
#ifndef TOOLS_LAB_MEASURE_H
#define TOOLS_LAB_MEASURE_H

#include "tools/batch/batch.h"
#include "tools/lab/sample.h"

typedef struct measure_plan {
    const hl_reader *snapshot; /* the source of the query's layers; it is only cloned */
    hl_query query;            /* all but the site */
    const site_list *sites;    /* at least one */
    hl_pool_options pool;
    cache_mode cache;
    bool predict;
    uint64_t *digests;                                 /* NULL, or room for one for each site */
    void (*on_step)(void *context, measure_step step); /* may be NULL; is not timed */
    void *context;
} measure_plan;

/* Seconds of one query. The percentile is by nearest rank. */
typedef struct timing {
    double mean, median, p99;
} timing;

typedef struct measurement {
    hl_stats stats; /* sums over the sites */
    timing cpu, wall;
    uint64_t digest;         /* of all answers' keys, in order */
    double kernel_bytes;     /* that the process had fetched from storage; NAN if unknown */
    hl_prediction predicted; /* means; all NAN unless asked for */
    bool unsupported;        /* the failure was that the algorithm cannot run this query */
} measurement;

bool measure(const measure_plan *plan, measurement *result);

/* Returns the hash of a sequence after one more value. Answers are compared by their hashes. */
uint64_t digest_add(uint64_t digest, uint64_t value);

#endif
