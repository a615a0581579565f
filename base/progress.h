/* Counts the steps of a long job, and now and then tells the caller, who may stop it. */
#ifndef BASE_PROGRESS_H
#define BASE_PROGRESS_H

#include "base/error.h"

typedef struct job_progress {
    bool (*report)(void *context, double done);
    void *context;
    uint64_t steps, total;
    uint64_t since_report;
} job_progress;

static inline job_progress progress_for(const hl_load_options *options)
{
    return (job_progress){.report = options->progress, .context = options->context};
}

/* Pass 0 steps to let the caller stop the job without advancing it. */
static inline hl_status progress_add(job_progress *self, uint64_t steps)
{
    self->steps += steps;
    self->since_report += steps ? steps : 1;
    if (self->since_report < 1 << 14 || !self->report)
        return HL_OK;
    self->since_report = 0;
    const double done = self->steps < self->total ? (double)self->steps / (double)self->total : 1;
    return self->report(self->context, done) ? HL_OK : FAIL(HL_STOPPED, "stopped before the end");
}

#endif
