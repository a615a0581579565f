/* The catalog: checksummed records in one LMDB file, changed by atomic commits.
 *
 * LMDB runs without its lock file (MDB_NOLOCK) and is open only for the length of one
 * transaction. The caller excludes other writers and protects readers, with storage/locks.h.
 * A transaction starts by verifying the file's structure, and gives HL_DAMAGED if that is unsound.
 */
#ifndef STORAGE_CATALOG_H
#define STORAGE_CATALOG_H

#include "storage/bytes.h"

typedef struct catalog catalog;

typedef struct catalog_key {
    char kind;
    uint32_t index;
} catalog_key;

/* The number of commits so far. It reads a few pages, and needs no lock. */
hl_status catalog_peek(const char *path, uint64_t *generation);

/* Whether the last commit has a short record with exactly these bytes. It needs no lock either,
 * but may say no while a commit is under way. */
hl_status catalog_has(const char *path, catalog_key key, const void *bytes, size_t size,
                      bool *same);

hl_status catalog_begin_read(const char *path, catalog **out);

/* room bounds the bytes of the records to be put. A missing file is made. */
hl_status catalog_begin_write(const char *path, size_t room, catalog **out);

/* The generation being read, or that the commit will make. */
uint64_t catalog_generation(const catalog *self);

/* The record stays valid until the end. HL_DAMAGED: it is missing or fails its checksum. */
hl_status catalog_get(catalog *self, catalog_key key, byte_span *record);

/* At most once for a key in a transaction. The kind 'G' is the catalog's own. */
hl_status catalog_put(catalog *self, catalog_key key, const void *bytes, size_t size);
hl_status catalog_remove(catalog *self, catalog_key key);

/* Durable when it returns. */
hl_status catalog_commit(catalog *self);

/* Frees the handle, dropping what was not committed. */
void catalog_end(catalog *self);

#endif
