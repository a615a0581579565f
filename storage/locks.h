/* Locks on bytes of the page file, far beyond its end.
 *
 * They belong to an open file, not to a process, so they work alike between threads and between
 * processes. A reader needs no permission to write, and the kernel drops a dead holder's locks.
 * Closing the file releases them. */
#ifndef STORAGE_LOCKS_H
#define STORAGE_LOCKS_H

#include "storage/file.h"

/* What a reader holds on a generation. Neither ever makes the reader wait. */
typedef enum hold_kind {
    HOLD_CATALOG, /* while it copies the catalog */
    HOLD_PAGES    /* while it may read pages */
} hold_kind;

#define MAX_GENERATION ((UINT64_C(1) << 60) - 1)

/* Becomes the one writer. on_wait, which may be NULL, is called if there is another now. */
hl_status lock_writer(const file *pages, void (*on_wait)(void *context), void *context);
bool try_lock_writer(const file *pages);

hl_status hold_take(const file *pages, hold_kind kind, uint64_t generation);
void hold_drop(const file *pages, hold_kind kind, uint64_t generation);

/* The oldest generation that anyone else holds, or newest if none is older. */
hl_status hold_oldest(const file *pages, hold_kind kind, uint64_t newest, uint64_t *oldest);

#endif
