#include "storage/catalog_file.h"

#include <fcntl.h>
#include <lmdb.h>
#include <string.h>
#include <time.h>

#define LMDB_MAGIC 0xBEEFC0DEU

enum { LMDB_DATA_VERSION = 1, LMDB_MIN_PAGE_SIZE = 512, LMDB_MAX_PAGE_SIZE = 32768 };

static bool tree_is_plausible(const lmdb_tree *tree)
{
    return tree->depth <= LMDB_MAX_DEPTH && (tree->depth == 0) == (tree->root == UINT64_MAX);
}

static hl_status read_meta(catalog_file *self, unsigned slot)
{
    lmdb_meta *meta = &self->metas[slot];
    const hl_status status =
        file_read(&self->source, (uint64_t)slot * self->page_size, meta, sizeof *meta);
    if (status == HL_DAMAGED)
        return CATALOG_DAMAGED(self, "it is empty or cut short");
    TRY(status);
    const uint32_t size = meta->free.page_size;
    if (slot == 0)
        self->page_size = size;
    if (meta->header.number != slot || meta->header.kind != LMDB_META ||
        meta->magic != LMDB_MAGIC || meta->version != LMDB_DATA_VERSION || meta->address != 0 ||
        size != self->page_size || size < LMDB_MIN_PAGE_SIZE || size > LMDB_MAX_PAGE_SIZE ||
        (size & (size - 1)) != 0 || meta->free.flags != (MDB_INTEGERKEY | MDB_NOSUBDIR) ||
        meta->records.flags != 0 || !tree_is_plausible(&meta->free) ||
        !tree_is_plausible(&meta->records))
        return CATALOG_DAMAGED(self, "a meta page is malformed");
    return HL_OK;
}

/* The length comes last: a commit writes its pages before its meta page. */
static hl_status read_metas(catalog_file *self)
{
    memset(self->metas, 0, sizeof self->metas);
    TRY(read_meta(self, 0));
    TRY(read_meta(self, 1));
    const uint64_t even = self->metas[0].generation, odd = self->metas[1].generation;
    if (even % 2 != 0 || MAX(even, odd) - MIN(even, odd) != 1)
        return CATALOG_DAMAGED(self, "its last two commits are not numbered in turn");
    uint64_t size;
    TRY(file_size(&self->source, &size));
    self->page_count = size / self->page_size;
    return HL_OK;
}

static struct flock commit_lock(short type)
{
    return (struct flock){.l_type = type, .l_whence = SEEK_SET, .l_len = 1};
}

static bool commit_is_under_way(const catalog_file *self)
{
    struct flock lock = commit_lock(F_RDLCK);
    return fcntl(self->source.descriptor, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

/* A read may see half of a write. It has not if no commit is under way afterwards, and the meta
 * pages are then still the same. */
hl_status catalog_file_inspect(catalog_file *self, hl_status (*inspect)(const catalog_file *self))
{
    lmdb_meta suspect[LMDB_META_PAGES];
    for (bool settled = false;;) {
        hl_status status = read_metas(self);
        if (status == HL_OK)
            status = inspect(self);
        if (status != HL_DAMAGED || (settled && memcmp(suspect, self->metas, sizeof suspect) == 0))
            return status;
        memcpy(suspect, self->metas, sizeof suspect);
        settled = !commit_is_under_way(self);
        if (!settled)
            (void)nanosleep(&(struct timespec){.tv_nsec = 50000}, NULL);
    }
}

hl_status catalog_file_commit_starts(const catalog_file *self)
{
    struct flock lock = commit_lock(F_WRLCK);
    if (fcntl(self->source.descriptor, F_OFD_SETLK, &lock) != 0)
        return FAIL_SYSTEM("cannot lock %s", self->source.path);
    return HL_OK;
}

/* When LMDB fails to write a meta page, it leaves the new roots under the old number, which is just
 * what a damaged number looks like. */
static void restore_older_meta(const catalog_file *self)
{
    const unsigned slot = catalog_file_newest(self) == self->metas;
    const uint64_t offset = (uint64_t)slot * self->page_size;
    const lmdb_meta *before = &self->metas[slot];
    lmdb_meta now;
    if (file_read(&self->source, offset, &now, sizeof now) == HL_OK &&
        now.generation == before->generation && memcmp(&now, before, sizeof now) != 0 &&
        file_write(&self->source, offset, before, sizeof *before) == HL_OK)
        (void)file_sync(&self->source);
}

void catalog_file_commit_ends(const catalog_file *self, bool failed)
{
    if (failed && self->page_size > 0)
        restore_older_meta(self);
    struct flock lock = commit_lock(F_UNLCK);
    (void)fcntl(self->source.descriptor, F_OFD_SETLK, &lock);
}
