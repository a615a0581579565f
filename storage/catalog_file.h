/* The catalog as bytes. LMDB trusts its file, so all that it will follow is first read here with
 * bounded reads. The layouts are those of LMDB's data version 1 on a 64-bit machine. */
#ifndef STORAGE_CATALOG_FILE_H
#define STORAGE_CATALOG_FILE_H

#include "base/bytes.h"
#include "storage/file.h"

_Static_assert(sizeof(size_t) == 8, "LMDB's layout follows the size of a word");

enum { LMDB_BRANCH = 1, LMDB_LEAF = 2, LMDB_OVERFLOW = 4, LMDB_META = 8 };
enum { LMDB_META_PAGES = 2, LMDB_MAX_DEPTH = 16 };

typedef struct lmdb_page {
    uint64_t number;
    uint16_t unused, kind;
    uint16_t lower, upper; /* the gap between offsets and nodes; of an overflow run, its length */
} lmdb_page;

typedef struct lmdb_tree {
    uint32_t page_size; /* in the free tree's record only */
    uint16_t flags, depth;
    uint64_t statistics[4];
    uint64_t root;
} lmdb_tree;

typedef struct lmdb_meta {
    lmdb_page header;
    uint32_t magic, version;
    uint64_t address, map_size;
    lmdb_tree free, records;
    uint64_t last_page, generation;
} lmdb_meta;

_Static_assert(sizeof(lmdb_meta) == 152, "as LMDB writes it");

typedef struct catalog_file {
    file source;
    lmdb_meta metas[LMDB_META_PAGES]; /* generation g is in g % 2 */
    uint32_t page_size;
    uint64_t page_count; /* whole pages of the file */
} catalog_file;

static inline const lmdb_meta *catalog_file_newest(const catalog_file *self)
{
    return &self->metas[self->metas[1].generation > self->metas[0].generation];
}

#define CATALOG_DAMAGED(self, what)                                                                \
    FAIL(HL_DAMAGED, "%s is damaged: %s; restore a backup", (self)->source.path, (what))

/* HL_UNSUPPORTED: the file has another of LMDB's data versions. */
hl_status catalog_file_check_version(const catalog_file *self);

/* Reads and verifies the meta pages of the finished commits, then runs inspect. Damage that a
 * writer's work may explain is looked at again. */
hl_status catalog_file_inspect(catalog_file *self, hl_status (*inspect)(const catalog_file *self));

/* A writer brackets LMDB's commit with these. The second undoes a half-written meta page. */
hl_status catalog_file_commit_starts(const catalog_file *self, uint64_t generation);
void catalog_file_commit_ends(const catalog_file *self, bool failed);

/* Verifies both trees of the newest commit, and that no page has two uses. It reads one page for
 * some 170 records, and leaves the records' own overflow pages to catalog_tree_check_record. */
hl_status catalog_tree_check(const catalog_file *self);

/* Verifies what LMDB relies on to free a record's pages, if there is such a record. */
hl_status catalog_tree_check_record(const catalog_file *self, byte_span key);

/* Looks up records of the newest commit, fastest in order of their keys. It starts as all zero. */
typedef struct catalog_cursor {
    lmdb_page *leaf; /* the last one read */
    byte_buffer big_value;
} catalog_cursor;

/* The value is valid until the cursor's next use. HL_DAMAGED: there is no such record. */
hl_status catalog_cursor_get(catalog_cursor *self, const catalog_file *source, byte_span key,
                             byte_span *value);
void catalog_cursor_close(catalog_cursor *self);

/* Copies a short value of exactly this size from either commit. */
hl_status catalog_tree_get(const catalog_file *self, const lmdb_meta *commit, byte_span key,
                           void *value, size_t size, bool *found);

#endif
