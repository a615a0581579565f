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

/* Returns a workspace in the same directory, with this many eighths of the memory. */
workspace workspace_share(workspace whole, size_t eighths);

/* Returns a reader's workspace: 64 MiB and TMPDIR, since the database may be read-only. */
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
