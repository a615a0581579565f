/* A scratch database whose layers are loaded when an experiment first needs them. */
#ifndef BENCH_PAPERS_LAB_H
#define BENCH_PAPERS_LAB_H

#include "bench/papers/experiment.h"
#include "tools/lab/sample.h"

typedef struct lab {
    const char *data; /* the folder of real data, or NULL */
    double scale;
    buffer path;
    hl_db *db;
    hl_reader *reader;
} lab;

/* The database is made in the folder. Call lab_close, which removes it, whatever this returns. */
bool lab_open(lab *bench, const char *folder);
void lab_close(lab *bench);

/* Sets the query's layers, which are valid until the next call. Moving users have no layer. */
bool lab_layers(lab *bench, const setting *point, hl_index index, hl_build build, hl_query *query);

/* Each fills in the outcomes at one value, and fails if two algorithms' answers differ. */
bool run_snapshots(lab *bench, const experiment *plan, size_t position, findings *found);
bool run_monitors(lab *bench, const experiment *plan, size_t position, findings *found);

#endif
