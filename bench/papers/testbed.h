/* A scratch database whose layers are loaded when an experiment first needs them. */
#ifndef BENCH_PAPERS_TESTBED_H
#define BENCH_PAPERS_TESTBED_H

#include "bench/papers/experiment.h"
#include "tools/lab/sample.h"

typedef struct testbed {
    double scale;
    buffer path;
    hl_db *db;
    hl_reader *reader;
} testbed;

/* The database is made in the folder. Call testbed_close, which removes it, whatever this returns.
 */
bool testbed_open(testbed *bed, const char *folder);
void testbed_close(testbed *bed);

/* Sets the query's layers, which are valid until the next call. Moving users have no layer. */
bool testbed_layers(testbed *bed, const setting *point, hl_index index, hl_build build,
                    hl_query *query);

/* Each fills in the outcomes at one value, and fails if two algorithms' answers differ. */
bool run_snapshots(testbed *bed, const experiment *plan, size_t position,
                   experiment_results *found);
bool run_monitors(testbed *bed, const experiment *plan, size_t position, experiment_results *found);

#endif
