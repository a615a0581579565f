/* Runs one query for each site of a stream, on any number of threads, with the output of one.
 *
 * The sites are cut into chunks, and chunk i goes to thread i mod N. The assignment is fixed so
 * that page counts repeat, and a warm pass warms the very pool that runs the query again. Threads
 * take turns to read their chunks and to write their rows; queries and formatting overlap. */
#ifndef TOOLS_BATCH_BATCH_H
#define TOOLS_BATCH_BATCH_H

#include "tools/batch/prediction.h"
#include "tools/batch/sites.h"
#include "tools/cli/output.h"

/* What is done for a site. Each thread has a state of its own, which starts as zeros.
 * print and release may be NULL. */
typedef struct batch_task {
    const void *context;
    const hl_query *query; /* all but the site, if the task is an hl_run */
    size_t state_size;
    bool starts_threads; /* the query starts its own threads, so the batch needs only one */
    /* Runs the query and keeps its answer. Sets *full when the kept answers should be printed. */
    bool (*run)(const void *context, void *state, hl_reader *reader, const site *where,
                const char *label, bool *full);
    /* Formats some of the kept answers; sets *done, and forgets them, after the last. */
    bool (*print)(const void *context, void *state, hl_reader *reader, buffer *text, bool *done);
    void (*release)(void *state);
} batch_task;

typedef enum cache_mode {
    CACHE_COLD, /* empty the pool before each query */
    CACHE_WARM, /* one unmeasured pass first; the sites must be replayable */
    CACHE_KEEP
} cache_mode;

typedef enum measure_step {
    STEP_EMPTIED,  /* the pool has just been emptied */
    STEP_COUNTING, /* any warming is over, and what follows is measured */
    STEP_ANSWERED  /* a query has ended, in either pass */
} measure_step;

enum { LEAST_POOL_PAGES = 2 };

typedef struct batch {
    const hl_reader *snapshot;
    hl_pool_options pool; /* of each thread */
    size_t threads;
    cache_mode cache;
    site_source *sites;
    batch_task task;
    table *output; /* NULL: discard the rows */
    prediction_sum
        *predictions;       /* NULL, or gets the predictions for the task's query at every site */
    uint64_t *unused_reads; /* NULL, or gains the pages that were read ahead in vain */
    /* Called at each step, unless NULL. It requires a single thread. */
    void (*on_step)(void *context, measure_step step);
    void *context;
} batch;

/* On failure the rows of all earlier sites have been written. With several threads the seconds are
 * those during which any thread was in a query, shared among the phases in proportion. */
bool batch_run(const batch *plan, hl_stats *stats);

/* Fills team with a reader for each thread. Together they have the batch's pools. */
bool batch_open_team(const batch *plan, hl_reader **team);

#endif
