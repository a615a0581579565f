/* A database directory: its two files, and the snapshots taken of it. Safe to share by threads. */
#ifndef PAGER_STORE_H
#define PAGER_STORE_H

#include <pthread.h>

#include "pager/snapshot.h"
#include "storage/file.h"

enum { FIRST_GENERATION = 1 };

typedef struct store {
    char *directory, *pages_path, *catalog_path;
    file pages; /* kept open to notice if the files are replaced */
    uint32_t page_size;
    bool created, created_directory;
    pthread_mutex_t mutex;
    snapshot *newest; /* the last one seen, so that readers of one generation share it */
} store;

/* page_size 0 stands for any, or for the default when creating. */
hl_status store_open(store *self, const char *path, bool create, uint32_t page_size);

/* What a new database starts with. */
typedef struct store_seed {
    snapshot *state;
    hl_status (*write_pages)(void *context,
                             const file *pages); /* those after the header; or NULL */
    void *context;
} store_seed;

/* Makes a database that is whole or, after a crash too, not there. HL_EXISTS: there is one. */
hl_status store_create(const char *path, const store_seed *seed);

/* remove_unused: if this handle created the database and nobody has committed, remove it. */
void store_close(store *self, bool remove_unused);

/* Opens the page file once more, for a holder of locks. */
hl_status store_open_pages(const store *self, int flags, file *pages);

/* The last commit. Its pages are held through pages until the hold is dropped or that is closed.
 * held is a generation that pages holds already and goes on holding, or 0. */
hl_status store_snapshot(store *self, const file *pages, uint64_t held, snapshot **out);

/* Offers a snapshot just committed to later readers. NULL makes the next one read the catalog. */
void store_publish(store *self, snapshot *committed);

/* Physical page 0, which tells a person or file(1) what the file is. page is zeroed by this. */
void file_header_fill(page_header *page, uint32_t page_size);

#endif
