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

/* The data version in a meta page that starts at offset, or 0 if there is none. Later versions have
 * a longer page header, so the magic number is looked for. */
static uint32_t data_version_at(const catalog_file *self, uint64_t offset)
{
    uint32_t words[16];
    if (file_read(&self->source, offset, words, sizeof words) == HL_OK)
        for (size_t i = 0; i + 1 < COUNT_OF(words); i++)
            if (words[i] == LMDB_MAGIC)
                return words[i + 1];
    return 0;
}

/* If only one of the two meta pages has another version, that is damage. */
hl_status catalog_file_check_version(const catalog_file *self)
{
    const uint32_t version = data_version_at(self, 0);
    if (version == 0 || version == LMDB_DATA_VERSION)
        return HL_OK;
    for (uint64_t size = LMDB_MIN_PAGE_SIZE; size <= 2 * LMDB_MAX_PAGE_SIZE; size *= 2)
        if (data_version_at(self, size) == version)
            return FAIL(HL_UNSUPPORTED,
                        "%s has LMDB data version %u, and this release knows only version %d, "
                        "that of LMDB 0.9",
                        self->source.path, version, LMDB_DATA_VERSION);
    return HL_OK;
}

static bool page_size_is_plausible(uint32_t size)
{
    return size >= LMDB_MIN_PAGE_SIZE && size <= LMDB_MAX_PAGE_SIZE && (size & (size - 1)) == 0;
}

static bool meta_is_plausible(const catalog_file *self, unsigned slot)
{
    const lmdb_meta *meta = &self->metas[slot];
    return meta->header.number == slot && meta->header.kind == LMDB_META &&
           meta->magic == LMDB_MAGIC && meta->version == LMDB_DATA_VERSION && meta->address == 0 &&
           meta->free.page_size == self->page_size &&
           meta->free.flags == (MDB_INTEGERKEY | MDB_NOSUBDIR) && meta->records.flags == 0 &&
           tree_is_plausible(&meta->free) && tree_is_plausible(&meta->records);
}

static hl_status read_metas(catalog_file *self, lmdb_meta metas[LMDB_META_PAGES])
{
    hl_status status = file_read(&self->source, 0, &metas[0], sizeof *metas);
    if (status == HL_OK) {
        self->page_size = metas[0].free.page_size;
        if (!page_size_is_plausible(self->page_size))
            return CATALOG_DAMAGED(self, "a meta page is malformed");
        status = file_read(&self->source, self->page_size, &metas[1], sizeof *metas);
    }
    return status == HL_DAMAGED ? CATALOG_DAMAGED(self, "it is empty or cut short") : status;
}

/* The writer locks bytes 0 to g of the file while it commits generation g. */
static struct flock commit_lock(short type, uint64_t generation)
{
    return (struct flock){.l_type = type, .l_whence = SEEK_SET, .l_len = (off_t)generation + 1};
}

/* Returns whether a writer is committing, and which generation. That is 0 if the writer locks byte
 * 0 alone, as release 0.1.0 does. */
static bool commit_is_under_way(const catalog_file *self, uint64_t *generation)
{
    struct flock lock = commit_lock(F_RDLCK, 0);
    const bool locked =
        fcntl(self->source.descriptor, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
    *generation = locked && lock.l_len > 0 ? (uint64_t)lock.l_len - 1 : 0;
    return locked;
}

/* The meta page of a commit under way is left out, as all zero: it may be half written, and until
 * it is durable it may yet be undone. The second read shows that no commit ended in between. */
static hl_status read_finished_metas(catalog_file *self, uint64_t *unfinished)
{
    lmdb_meta again[LMDB_META_PAGES];
    do {
        TRY(read_metas(self, self->metas));
        (void)commit_is_under_way(self, unfinished);
        TRY(read_metas(self, again));
        if (*unfinished > 0)
            self->metas[*unfinished % 2] = again[*unfinished % 2] = (lmdb_meta){0};
    } while (memcmp(self->metas, again, sizeof again) != 0);
    return HL_OK;
}

/* The file's length is read last, because a commit writes its pages before its meta page. */
static hl_status read_last_commit(catalog_file *self)
{
    uint64_t unfinished, size;
    memset(self->metas, 0, sizeof self->metas);
    TRY(read_finished_metas(self, &unfinished));
    for (unsigned slot = 0; slot < LMDB_META_PAGES; slot++)
        if ((unfinished == 0 || slot != unfinished % 2) && !meta_is_plausible(self, slot))
            return CATALOG_DAMAGED(self, "a meta page is malformed");
    const uint64_t even =
        unfinished > 0 && unfinished % 2 == 0 ? unfinished : self->metas[0].generation;
    const uint64_t odd = unfinished % 2 == 1 ? unfinished : self->metas[1].generation;
    if (even % 2 != 0 || MAX(even, odd) - MIN(even, odd) != 1)
        return CATALOG_DAMAGED(self, "its last two commits are not numbered in turn");
    TRY(file_size(&self->source, &size));
    self->page_count = size / self->page_size;
    return HL_OK;
}

/* Later commits may reuse the pages that are being read. That is not the cause if the same meta
 * pages fail twice. */
hl_status catalog_file_inspect(catalog_file *self, hl_status (*inspect)(const catalog_file *self))
{
    lmdb_meta suspect[LMDB_META_PAGES];
    for (bool settled = false;;) {
        hl_status status = read_last_commit(self);
        if (status == HL_OK)
            status = inspect(self);
        if (status != HL_DAMAGED || (settled && memcmp(suspect, self->metas, sizeof suspect) == 0))
            return status;
        TRY(catalog_file_check_version(self));
        memcpy(suspect, self->metas, sizeof suspect);
        uint64_t generation;
        settled = !commit_is_under_way(self, &generation) || generation > 0;
        if (!settled)
            (void)nanosleep(&(struct timespec){.tv_nsec = 50000}, NULL);
    }
}

hl_status catalog_file_commit_starts(const catalog_file *self, uint64_t generation)
{
    struct flock lock = commit_lock(F_WRLCK, generation);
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
    struct flock lock = {.l_type = F_UNLCK, .l_whence = SEEK_SET};
    (void)fcntl(self->source.descriptor, F_OFD_SETLK, &lock);
}
