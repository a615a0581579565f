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
    bool created, created_directory; /* by this handle, or by one whose removal it shares */
    snapshot *newest; /* the last one seen, for readers to share; under process_lock */
} store;

hl_status store_open(store *self, const char *path, const hl_open_options *options);

/* What a new database starts with. */
typedef struct store_seed {
    snapshot *state;
    hl_status (*write_pages)(void *context,
                             const file *pages); /* those after the header; or NULL */
    void *context;
} store_seed;

/* Makes a database that is whole or, after a crash too, not there. A wait is told to source's
 * on_wait. HL_EXISTS: there is one. */
hl_status store_create(const store *source, const char *path, const store_seed *seed);

void store_close(store *self);

/* Opens the page file once more, for a holder of locks. */
hl_status store_open_pages(const store *self, int flags, file *pages);

/* The last commit. Its pages are held through pages until the hold is dropped or that is closed.
 * held is a generation that pages holds already and goes on holding, or 0. */
hl_status store_snapshot(store *self, const file *pages, uint64_t held, snapshot **out);

/* For a reader that did not find a page where its snapshot has it, and has set the message. That is
 * HL_DAMAGED only if the last commit uses the page. If not, the database is sound and the snapshot
 * is gone, as when another database was copied over the files: HL_IO. */
hl_status store_blame_page(store *self, page_id number, page_mapping place);

/* Offers a snapshot just committed to later readers. NULL makes the next one read the catalog. */
void store_publish(store *self, snapshot *committed);

/* Physical page 0, which tells a person or file(1) what the file is. page is zeroed by this. */
void file_header_fill(page_header *page, uint32_t page_size);

#endif
