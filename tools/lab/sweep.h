/* Measures each of some queries through each of some pools, at the same sites. */
#ifndef TOOLS_LAB_SWEEP_H
#define TOOLS_LAB_SWEEP_H

#include "tools/lab/measure.h"
#include "tools/lab/sizing.h"

typedef struct sweep_row {
    hl_query query;
    hl_pool_options pool;
    measurement measured;
} sweep_row;

typedef struct sweep {
    const hl_reader *snapshot;
    uint32_t page_size;
    site_list sites;
    buffer queries; /* hl_query; those that must give the same answers follow each other */
    buffer pools;   /* hl_pool_options */
    cache_mode cache;
    trace_writer *trace; /* may be NULL */

    buffer rows;    /* sweep_row, without those that were refused */
    buffer sizings; /* if traced, one for each query that ran */
} sweep;

/* Fails if two answers differ that should not, or if every query was refused. */
bool sweep_run(sweep *plan);
void sweep_free(sweep *plan);

/* Fails, naming the first site at which the digests of two rows differ. */
bool sweep_agree(const site_list *sites, const sweep_row *first, const uint64_t *expected,
                 const sweep_row *second, const uint64_t *found);

static inline size_t sweep_row_count(const sweep *done)
{
    return done->rows.size / sizeof(sweep_row);
}

static inline const sweep_row *sweep_row_at(const sweep *done, size_t position)
{
    return (const sweep_row *)(const void *)done->rows.data + position;
}

#endif
