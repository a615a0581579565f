/* A database directory: its two files, and the snapshots taken of it. Safe to share by threads. */
#ifndef PAGER_STORE_H
#define PAGER_STORE_H

#include "pager/snapshot.h"
#include "storage/file.h"

enum { FIRST_GENERATION = 1 };

typedef struct store {
    char *directory, *pages_path, *catalog_path;
    file pages; /* kept open to notice if the files are replaced */
    uint32_t page_size;
    hl_open_options options;
    bool created,
        created_directory; /* by this handle, or by another that also removes it if unused */
    snapshot *newest;      /* the last one seen, for readers to share; under process_lock */
} store;

hl_status store_open(store *self, const char *path, const hl_open_options *options);

/* What a new database starts with. */
typedef struct store_seed {
    snapshot *state;
    hl_status (*write_pages)(void *context,
                             const file *pages); /* those after the header; or NULL */
    void *context;
} store_seed;

/* Creates a database atomically, even across a crash. Calls the on_wait of source if it has to
 * wait. HL_EXISTS: there is one already. */
hl_status store_create(const store *source, const char *path, const store_seed *seed);

void store_close(store *self);

/* Opens the page file again. Locks belong to an open file, so each pager needs its own. */
hl_status store_open_pages(const store *self, int flags, file *pages);

/* Returns the last commit, with a read lock on it that lasts until read_lock_drop or until pages is
 * closed. locked is a generation whose read lock pages already has and keeps, or 0. */
hl_status store_snapshot(store *self, const file *pages, uint64_t locked, snapshot **out);

/* Classifies a failed read, whose message is already set. Returns HL_DAMAGED if the last commit
 * uses the page. Otherwise returns HL_IO: the database is sound and only the snapshot is gone, as
 * when another database was copied over the files. */
hl_status store_blame_page(store *self, page_id number, page_mapping mapping);

/* Offers a snapshot just committed to later readers. NULL makes the next one read the catalog. */
void store_publish(store *self, snapshot *committed);

/* Fills in the whole of physical page 0, which tells a person or file(1) what the file is. */
void file_header_fill(page_header *page, uint32_t page_size, uint32_t format_version);

#endif
