/* Locks on bytes of the page file, far beyond its end.
 *
 * They belong to an open file, not to a process, so they work alike between threads and between
 * processes. A reader needs no permission to write, and the kernel drops a dead holder's locks.
 * Closing the file releases them. */
#ifndef STORAGE_LOCKS_H
#define STORAGE_LOCKS_H

#include "storage/file.h"

/* A reader's locks on a generation. Taking one never waits. */
typedef enum read_lock_kind {
    READ_LOCK_CATALOG, /* while it copies the catalog; a writer gives it only a moment to finish */
    READ_LOCK_PAGES,   /* while it may read pages */
    READ_LOCK_RETRY    /* while it copies the catalog again; a writer gives it some seconds */
} read_lock_kind;

#define MAX_GENERATION ((UINT64_C(1) << 60) - 1)

/* Becomes the one writer. on_wait, which may be NULL, is called if there is another now. */
hl_status lock_writer(const file *pages, void (*on_wait)(void *context), void *context);

/* Shared locks by which an open handle tells the others about the database. */
typedef enum handle_flag {
    HANDLE_OPEN,             /* the database is open, and must not be removed */
    HANDLE_REMOVES_FILES,    /* the database is new, and is removed if nobody commits */
    HANDLE_REMOVES_DIRECTORY /* its directory is new too, and is removed with it */
} handle_flag;

/* False for HANDLE_OPEN if the database is being removed. */
bool flag_raise(const file *pages, handle_flag flag);
bool flag_is_raised_by_another(const file *pages, handle_flag flag);

/* Succeeds if no handle is open, and then keeps any from opening. */
bool try_lock_for_removal(const file *pages);

hl_status read_lock_take(const file *pages, read_lock_kind kind, uint64_t generation);
void read_lock_drop(const file *pages, read_lock_kind kind, uint64_t generation);

bool read_lock_is_taken_by_another(const file *pages, read_lock_kind kind, uint64_t generation);

/* Finds the oldest generation that another open file has locked, or newest if none is older. */
hl_status read_lock_oldest(const file *pages, read_lock_kind kind, uint64_t newest,
                           uint64_t *oldest);

#endif
