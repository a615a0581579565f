#include "pager/store.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "storage/catalog.h"
#include "storage/locks.h"

enum { DEFAULT_PAGE_SIZE = 4096 };

#define PAGES_NAME "pages"
#define CATALOG_NAME "catalog.mdb"
/* The catalog's name while a database is being made or removed. It tells an interrupted creation,
 * which is no database, from a database that has lost its catalog. */
#define UNFINISHED_NAME "catalog.new"

void file_header_fill(page_header *page, uint32_t page_size)
{
    const struct {
        char magic[16];
        uint32_t format_version, page_size;
    } body = {"Hinterland pages", HL_FORMAT_VERSION, page_size};
    memset(page, 0, page_size);
    page->kind = PAGE_FILE_HEADER;
    memcpy(page + 1, &body, sizeof body);
    page->crc = page_crc(page, page_size);
}

static bool holds(const file *directory, const char *name)
{
    return faccessat(directory->descriptor, name, F_OK, 0) == 0 || errno != ENOENT;
}

static bool is_empty(const char *path)
{
    DIR *listing = opendir(path);
    bool empty = listing != NULL;
    for (const struct dirent *entry; empty && (entry = readdir(listing));)
        empty = strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0 ||
                strcmp(entry->d_name, "lost+found") == 0;
    if (listing)
        (void)closedir(listing);
    return empty;
}

static hl_status write_first_catalog(const char *path, snapshot *state)
{
    file emptied;
    TRY(file_open(&emptied, path, O_WRONLY | O_CREAT | O_TRUNC));
    file_close(&emptied);
    return snapshot_commit(state, NULL, path);
}

static hl_status write_first_pages(const char *path, const store_seed *seed)
{
    const uint32_t page_size = seed->state->page_size;
    file pages = {0};
    page_header *header = mem_alloc(page_size, 1);
    hl_status status =
        header ? file_open(&pages, path, O_WRONLY | O_CREAT | O_TRUNC) : HL_NO_MEMORY;
    if (status == HL_OK) {
        file_header_fill(header, page_size);
        status = file_write(&pages, 0, header, page_size);
    }
    if (status == HL_OK && seed->write_pages)
        status = seed->write_pages(seed->context, &pages);
    if (status == HL_OK)
        status = file_sync(&pages);
    file_close(&pages);
    mem_free(header);
    return status;
}

static hl_status write_files(const store *self, const file *directory, const char *unfinished,
                             const char *parent, const store_seed *seed)
{
    TRY(write_first_catalog(unfinished, seed->state));
    TRY(file_sync(directory));
    TRY(write_first_pages(self->pages_path, seed));
    TRY(file_sync(directory));
    /* Whoever made the directory may not have synced it. An unreadable parent cannot be. */
    if (access(parent, R_OK) == 0)
        TRY(directory_sync(parent));
    if (rename(unfinished, self->catalog_path) != 0)
        return FAIL_SYSTEM("cannot create %s", self->catalog_path);
    return file_sync(directory);
}

static void remove_files(const file *directory)
{
    const int at = directory->descriptor;
    if (renameat(at, CATALOG_NAME, at, UNFINISHED_NAME) != 0 && errno != ENOENT)
        return;
    /* If a power loss reordered these steps, what is left would look like a damaged database. */
    (void)fsync(at);
    (void)unlinkat(at, PAGES_NAME, 0);
    (void)fsync(at);
    (void)unlinkat(at, UNFINISHED_NAME, 0);
}

static hl_status create_files(store *self, const file *directory, const store_seed *seed)
{
    char *unfinished = path_join(self->directory, UNFINISHED_NAME);
    char *parent = path_join(self->directory, "..");
    const hl_status status = unfinished && parent
                                 ? write_files(self, directory, unfinished, parent, seed)
                                 : HL_NO_MEMORY;
    self->created = status == HL_OK;
    if (!self->created)
        remove_files(directory);
    mem_free(unfinished);
    mem_free(parent);
    return status;
}

/* Creation and removal exclude each other, and the look at a directory without a catalog. */
static hl_status lock_directory(const file *directory)
{
    while (flock(directory->descriptor, LOCK_EX) != 0)
        if (errno != EINTR)
            return FAIL_SYSTEM("cannot lock %s", directory->path);
    return HL_OK;
}

/* Without a seed it only finds. */
static hl_status find_or_create(store *self, const file *directory, const char *path,
                                const store_seed *seed)
{
    if (holds(directory, CATALOG_NAME))
        return HL_OK;
    TRY(lock_directory(directory));
    if (holds(directory, CATALOG_NAME))
        return HL_OK;
    const bool unfinished = holds(directory, UNFINISHED_NAME);
    if (!unfinished && holds(directory, PAGES_NAME))
        return FAIL(HL_DAMAGED, "%s is missing; restore a backup", self->catalog_path);
    if (!seed)
        return FAIL(HL_NOT_FOUND, "there is no database in %s; load makes one", path);
    if (!unfinished && !is_empty(self->directory))
        return FAIL(HL_INVALID, "%s holds other files; name a new or empty directory", path);
    return create_files(self, directory, seed);
}

static hl_status resolve_paths(store *self, const char *path, bool create)
{
    self->created_directory = create && mkdir(path, 0777) == 0;
    if (create && !self->created_directory && errno != EEXIST)
        return FAIL_SYSTEM("cannot create %s", path);
    char resolved[PATH_MAX];
    if (!realpath(path, resolved))
        return errno == ENOENT ? FAIL(HL_NOT_FOUND, "there is no database %s; load makes one", path)
                               : FAIL_SYSTEM("cannot open %s", path);
    self->directory = mem_copy_text(resolved);
    self->pages_path = path_join(resolved, PAGES_NAME);
    self->catalog_path = path_join(resolved, CATALOG_NAME);
    return self->directory && self->pages_path && self->catalog_path ? HL_OK : HL_NO_MEMORY;
}

static hl_status find_files(store *self, const char *path, const store_seed *seed)
{
    file directory;
    TRY(resolve_paths(self, path, seed != NULL));
    TRY(file_open(&directory, self->directory, O_RDONLY | O_DIRECTORY));
    const hl_status status = find_or_create(self, &directory, path, seed);
    file_close(&directory);
    return status;
}

/* Returns status, after taking back what a failed opening has made. */
static hl_status undone_if_failed(store *self, const char *path, hl_status status)
{
    if (status != HL_OK) {
        const bool made_directory = self->created_directory;
        store_close(self, true);
        if (made_directory)
            (void)rmdir(path);
    }
    return status;
}

hl_status store_create(const char *path, const store_seed *seed)
{
    store self = {.mutex = PTHREAD_MUTEX_INITIALIZER};
    hl_status status = find_files(&self, path, seed);
    if (status == HL_OK && !self.created)
        status = FAIL(HL_EXISTS, "there is a database in %s already; name a new directory", path);
    TRY(undone_if_failed(&self, path, status));
    store_close(&self, false);
    return HL_OK;
}

static hl_status open_files(store *self, const char *path, bool create, uint32_t page_size)
{
    store_seed empty = {0};
    if (create)
        TRY(snapshot_empty(page_size ? page_size : DEFAULT_PAGE_SIZE, &empty.state));
    hl_status status = find_files(self, path, create ? &empty : NULL);
    snapshot_release(empty.state);
    TRY(status);

    status = file_open(&self->pages, self->pages_path, O_RDONLY);
    if (status == HL_NOT_FOUND)
        return FAIL(HL_DAMAGED, "%s is missing; restore a backup", self->pages_path);
    TRY(status);
    snapshot *last;
    TRY(store_snapshot(self, &self->pages, 0, &last));
    hold_drop(&self->pages, HOLD_PAGES, last->generation);
    self->page_size = last->page_size;
    snapshot_release(last);
    if (page_size != 0 && page_size != self->page_size)
        return FAIL(HL_INVALID, "%s has pages of %u bytes, not %u; all its layers share one size",
                    path, self->page_size, page_size);
    return HL_OK;
}

hl_status store_open(store *self, const char *path, bool create, uint32_t page_size)
{
    if (page_size != 0 && !page_size_allowed(page_size))
        return FAIL(HL_INVALID, "the page size must be a power of two from %d to %d, not %u",
                    HL_MIN_PAGE_SIZE, HL_MAX_PAGE_SIZE, page_size);
    *self = (store){.mutex = PTHREAD_MUTEX_INITIALIZER};
    return undone_if_failed(self, path, open_files(self, path, create, page_size));
}

/* A writer that was waiting finds the files gone, and fails rather than commit to nowhere. */
static void remove_if_unused(const store *self)
{
    file directory = {0}, pages = {0};
    uint64_t generation;
    if (file_open(&directory, self->directory, O_RDONLY | O_DIRECTORY) == HL_OK &&
        file_open(&pages, self->pages_path, O_RDWR) == HL_OK && try_lock_writer(&pages) &&
        lock_directory(&directory) == HL_OK &&
        catalog_peek(self->catalog_path, &generation) == HL_OK && generation == FIRST_GENERATION) {
        remove_files(&directory);
        if (self->created_directory)
            (void)rmdir(self->directory);
    }
    file_close(&pages);
    file_close(&directory);
}

void store_close(store *self, bool remove_unused)
{
    if (remove_unused && self->created)
        remove_if_unused(self);
    snapshot_release(self->newest);
    file_close(&self->pages);
    mem_free(self->directory);
    mem_free(self->pages_path);
    mem_free(self->catalog_path);
    (void)pthread_mutex_destroy(&self->mutex);
    *self = (store){0};
}

static hl_status still_in_place(const store *self)
{
    struct stat opened, named;
    if (fstat(self->pages.descriptor, &opened) != 0 || stat(self->pages_path, &named) != 0 ||
        opened.st_ino != named.st_ino || opened.st_dev != named.st_dev)
        return FAIL(HL_IO, "%s was removed or replaced while open; open it again", self->directory);
    return HL_OK;
}

hl_status store_open_pages(const store *self, int flags, file *pages)
{
    TRY(still_in_place(self));
    return file_open(pages, self->pages_path, flags);
}

static void replace_newest(store *self, snapshot *owned)
{
    (void)pthread_mutex_lock(&self->mutex);
    snapshot *replaced = self->newest;
    self->newest = owned;
    (void)pthread_mutex_unlock(&self->mutex);
    snapshot_release(replaced);
}

void store_publish(store *self, snapshot *committed)
{
    replace_newest(self, committed ? snapshot_share(committed) : NULL);
}

static hl_status last_commit(store *self, snapshot **out)
{
    (void)pthread_mutex_lock(&self->mutex);
    *out = self->newest ? snapshot_share(self->newest) : NULL;
    (void)pthread_mutex_unlock(&self->mutex);
    bool is_last = false;
    if (*out)
        TRY(snapshot_is_last(*out, self->catalog_path, &is_last));
    if (is_last)
        return HL_OK;
    snapshot_release(*out);
    TRY(snapshot_load(self->catalog_path, out));
    replace_newest(self, snapshot_share(*out));
    return HL_OK;
}

/* The holds come first and the catalog is read after. A writer that looked before they were taken
 * started from a generation no newer than the one read, and so spares all that it uses. */
hl_status store_snapshot(store *self, const file *pages, uint64_t held, snapshot **out)
{
    uint64_t seen;
    *out = NULL;
    TRY(still_in_place(self));
    TRY(catalog_peek(self->catalog_path, &seen));
    if (seen > MAX_GENERATION)
        return FAIL(HL_DAMAGED, "%s is damaged: its commit count is impossible; restore a backup",
                    self->catalog_path);
    hl_status status = hold_take(pages, HOLD_PAGES, seen);
    if (status == HL_OK)
        status = hold_take(pages, HOLD_CATALOG, seen);
    if (status == HL_OK)
        status = last_commit(self, out);
    hold_drop(pages, HOLD_CATALOG, seen);
    if (status == HL_OK)
        status = hold_take(pages, HOLD_PAGES, (*out)->generation);
    if (status != HL_OK) {
        snapshot_release(*out);
        *out = NULL;
    }
    if (seen != held && (!*out || (*out)->generation != seen))
        hold_drop(pages, HOLD_PAGES, seen);
    return status;
}
