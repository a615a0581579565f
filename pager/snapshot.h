/* One committed state of the database, as the catalog records it. Shared and never changed,
 * except by the writer that is preparing it. */
#ifndef PAGER_SNAPSHOT_H
#define PAGER_SNAPSHOT_H

#include "pager/page_map.h"

typedef struct free_extent {
    uint32_t first, count;
    uint64_t since; /* the first generation that does not use it; 0 once no reader can */
} free_extent;

typedef struct snapshot {
    atomic_size_t references;
    uint64_t generation;
    uint32_t format_version;
    uint32_t page_size;
    uint32_t physical_count; /* pages of the file, with its header */
    page_map map;
    uint32_t digest; /* of its records, once it is committed */
    ARRAY(free_extent) free;
    byte_buffer layers; /* opaque here */
} snapshot;

/* The state of a new database, before its first commit. */
hl_status snapshot_empty(uint32_t page_size, snapshot **out);

/* Reads the last commit. What has not changed since earlier, which may be NULL, is shared with that
 * and not read. *overtaken: it failed, but a later commit may be the cause. */
hl_status snapshot_load(const char *catalog_path, const snapshot *earlier, snapshot **out,
                        bool *overtaken);

/* Compares the whole root record with the last commit, not only the generation, since another
 * database may have been copied over the files. */
hl_status snapshot_is_last(const snapshot *self, const char *catalog_path, bool *is_last);

/* A copy of base for the next commit to change. Its free list is left empty. */
hl_status snapshot_successor(const snapshot *base, snapshot **out);

/* The commit point. Writes what differs from base, which is NULL for a new catalog. */
hl_status snapshot_commit(snapshot *next, const snapshot *base, const char *catalog_path);

snapshot *snapshot_share(snapshot *self);
void snapshot_release(snapshot *self);

bool page_size_allowed(uint32_t page_size);

#endif
