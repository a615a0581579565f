/* The catalog: checksummed records in one LMDB file, changed by atomic commits.
 *
 * LMDB only writes it. It runs without its lock file (MDB_NOLOCK), for the length of one commit,
 * and the caller excludes other writers. Readers follow its pages themselves, so a page that a
 * writer reuses under them is an error to try again after, and never a crash. They see no commit
 * until it is durable. Both start by verifying the file's structure, and give HL_DAMAGED if that is
 * unsound.
 */
#ifndef STORAGE_CATALOG_H
#define STORAGE_CATALOG_H

#include "base/bytes.h"

typedef struct catalog catalog;

typedef struct catalog_key {
    char kind;
    uint32_t index;
} catalog_key;

/* The number of commits so far. It reads a few pages, and needs no lock. */
hl_status catalog_peek(const char *path, uint64_t *generation);

/* Whether the last commit has a short record with exactly these bytes. It needs no lock either. */
hl_status catalog_has(const char *path, catalog_key key, const void *bytes, size_t size,
                      bool *same);

hl_status catalog_begin_read(const char *path, catalog **out);

/* The same for a file that has been read before. It verifies only what it reads. */
hl_status catalog_begin_reread(const char *path, catalog **out);

/* room bounds the bytes of the records to be put. A missing file is made. */
hl_status catalog_begin_write(const char *path, size_t room, catalog **out);

/* The generation being read, or that the commit will make. */
uint64_t catalog_generation(const catalog *self);

/* Whether there has been a commit since reading began, which would explain any damage seen. */
bool catalog_has_moved_on(const catalog *self);

/* For a reader. The record is valid until the next call. HL_DAMAGED: it is missing or fails its
 * checksum. */
hl_status catalog_get(catalog *self, catalog_key key, byte_span *record);

/* At most once for a key in a transaction. The kind 'G' is the catalog's own. */
hl_status catalog_put(catalog *self, catalog_key key, const void *bytes, size_t size);
hl_status catalog_remove(catalog *self, catalog_key key);

/* Durable when it returns. */
hl_status catalog_commit(catalog *self);

/* Frees the handle, dropping what was not committed. */
void catalog_end(catalog *self);

#endif
