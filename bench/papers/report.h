/* results.csv, index.html and an SVG file for each plot. */
#ifndef BENCH_PAPERS_REPORT_H
#define BENCH_PAPERS_REPORT_H

#include "base/buffer.h"
#include "bench/papers/experiment.h"

/* Start with the first two members set. */
typedef struct report {
    const char *folder;
    double scale;
    buffer csv, html;
} report;

void report_open(report *out);

/* Writes all files anew, so that an interrupted run keeps the experiments that it finished. */
bool report_add(report *out, const experiment *plan, const experiment_results *found);
void report_close(report *out);

#endif
