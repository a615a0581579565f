/* A reader: a pager, its layers, its counters, and memory that is kept between queries. */
#ifndef DATABASE_READER_H
#define DATABASE_READER_H

#include "base/progress.h"
#include "database/layer.h"

/* A kind of working memory. Its address identifies it. */
typedef struct scratch_kind {
    size_t size;
    void (*release)(void *scratch); /* frees what the scratch points to */
} scratch_kind;

typedef struct scratch_slot {
    const scratch_kind *kind;
    void *memory;
} scratch_slot;

struct hl_reader {
    pager pages;
    layer_set *layers;
    uint64_t queries, results;
    hl_counters phases[HL_PHASE_COUNT];
    hl_phase phase;
    int64_t phase_started; /* nanoseconds */
    ARRAY(scratch_slot) scratch;
    hl_progress progress;
    void *progress_context;
};

/* The reader's memory of this kind: zero the first time, then as it was left. NULL: no memory. */
void *reader_scratch(hl_reader *self, const scratch_kind *kind);

/* From now on time and counts go to this phase. Between queries that is HL_PHASE_OUTPUT. */
void reader_phase(hl_reader *self, hl_phase phase);

void counters_add(hl_counters *sum, const hl_counters *more);

/* For a long call of so many steps. */
static inline job_progress reader_progress(const hl_reader *self, uint64_t steps)
{
    return (job_progress){
        .report = self->progress, .context = self->progress_context, .total = steps};
}

/* A clone with a pool of the same size, for a thread that helps with one of the reader's calls. */
hl_status reader_clone_for_thread(const hl_reader *self, hl_reader **clone);

/* Moves such a clone's counts to the reader. Its seconds ran beside the reader's, and are dropped.
 */
void reader_absorb(hl_reader *self, hl_reader *clone);

/* Refuses a layer that is not of the reader's snapshot. */
hl_status reader_owns(const hl_reader *self, const hl_layer *layer);

#endif
