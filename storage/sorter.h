/* Stable external sorting, in bounded memory, of records of 64-bit words by their first word. */
#ifndef STORAGE_SORTER_H
#define STORAGE_SORTER_H

#include "base/error.h"
#include "base/radix.h"

typedef struct sorter sorter;

/* Where a large job may keep things: memory up to a bound, and temporary files beyond it. */
typedef struct workspace {
    const char *directory;
    size_t memory;
} workspace;

/* The same directory with some eighths of the memory. */
workspace workspace_share(workspace whole, size_t eighths);

/* For work on a snapshot, whose own directory may be read-only: TMPDIR, and 64 MiB. */
workspace workspace_for_reading(void);

hl_status sorter_open(workspace space, size_t words, sorter **out);
hl_status sorter_add(sorter *self, const uint64_t *record);

/* Gives the records in order, each valid until the next call, then NULL. No adding after this. */
hl_status sorter_next(sorter *self, const uint64_t **record);
uint64_t sorter_count(const sorter *self);

/* Empties the sorter for another round. */
void sorter_reset(sorter *self);
void sorter_close(sorter *self);

#endif
