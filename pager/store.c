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

void file_header_fill(page_header *page, uint32_t page_size, uint32_t format_version)
{
    const struct {
        char magic[16];
        uint32_t format_version, page_size;
    } body = {"Hinterland pages", format_version, page_size};
    memset(page, 0, page_size);
    page->kind = PAGE_FILE_HEADER;
    memcpy(page + 1, &body, sizeof body);
    page->crc = page_crc(page, page_size);
}

static bool directory_has(const file *directory, const char *name)
{
    return faccessat(directory->descriptor, name, F_OK, 0) == 0 || errno != ENOENT;
}

static bool is_empty(const char *path)
{
    DIR *listing = NULL;
    if (standard_streams_reserve()) {
        listing = opendir(path);
        standard_streams_release();
    }
    bool empty = listing != NULL || errno == ENOENT;
    for (const struct dirent *entry; listing && empty && (entry = readdir(listing));)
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
        file_header_fill(header, page_size, seed->state->format_version);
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

/* This lock serialises creation, removal, and the inspection of a directory that seems incomplete.
 */
static hl_status lock_directory(const store *self, const file *directory)
{
    if (flock(directory->descriptor, LOCK_EX | LOCK_NB) == 0)
        return HL_OK;
    if (errno == EWOULDBLOCK && self->options.on_wait)
        self->options.on_wait(self->options.context);
    while (flock(directory->descriptor, LOCK_EX) != 0)
        if (errno != EINTR)
            return FAIL_SYSTEM("cannot lock %s", directory->path);
    return HL_OK;
}

/* Opens the page file, and keeps others from removing the database while that stays open. */
static hl_status attach(store *self, const file *directory)
{
    hl_status status = file_open(&self->pages, self->pages_path, O_RDONLY);
    if (status == HL_OK && !flag_raise(&self->pages, HANDLE_OPEN))
        status = FAIL_SYSTEM("cannot lock %s", self->pages_path);
    if (status == HL_NOT_FOUND ||
        (status == HL_OK &&
         !(directory_has(directory, CATALOG_NAME) && private_file_is_in_place(self->pages.entry))))
        status = FAIL(HL_DAMAGED, "%s is missing; restore a backup", self->pages_path);
    if (status != HL_OK)
        file_close(&self->pages);
    return status;
}

/* Creates a missing database only if there is a seed. With a seed, HL_NOT_FOUND means that the
 * directory was removed meanwhile. */
static hl_status find_or_create(store *self, const file *directory, const char *path,
                                const store_seed *seed)
{
    /* A failure here may come of a removal under way, so it is looked at again under the lock. */
    const hl_status status =
        directory_has(directory, CATALOG_NAME) ? attach(self, directory) : HL_NOT_FOUND;
    if (status == HL_OK || status == HL_NO_MEMORY)
        return status;
    TRY(lock_directory(self, directory));
    if (directory_has(directory, CATALOG_NAME))
        return attach(self, directory);
    const bool unfinished = directory_has(directory, UNFINISHED_NAME);
    if (!unfinished && directory_has(directory, PAGES_NAME))
        return FAIL(HL_DAMAGED, "%s is missing; restore a backup", self->catalog_path);
    if (!seed || !private_file_is_in_place(directory->entry))
        return FAIL(HL_NOT_FOUND, "there is no database in %s; load makes one", path);
    if (!unfinished && !is_empty(self->directory))
        return FAIL(HL_INVALID, "%s holds other files; name a new or empty directory", path);
    TRY(create_files(self, directory, seed));
    return attach(self, directory);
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

static void forget_paths(store *self)
{
    mem_free(self->directory);
    mem_free(self->pages_path);
    mem_free(self->catalog_path);
    self->directory = self->pages_path = self->catalog_path = NULL;
}

/* Another creator that fails removes the directory that it made, perhaps after we have seen it. */
static hl_status find_files(store *self, const char *path, const store_seed *seed)
{
    enum { MAX_ATTEMPTS = 100 };
    for (int attempt = 1;; attempt++) {
        file directory = {0};
        hl_status status = resolve_paths(self, path, seed != NULL);
        if (status == HL_OK)
            status = file_open(&directory, self->directory, O_RDONLY | O_DIRECTORY);
        if (status == HL_OK)
            status = find_or_create(self, &directory, path, seed);
        file_close(&directory);
        if (status != HL_NOT_FOUND || !seed || attempt == MAX_ATTEMPTS)
            return status;
        forget_paths(self);
    }
}

/* Returns status. If that is a failure, first removes what the opening has created. */
static hl_status undo_if_failed(store *self, const char *path, hl_status status)
{
    if (status != HL_OK) {
        const bool made_directory = self->created_directory;
        self->options.remove_unused = true;
        store_close(self);
        if (made_directory)
            (void)rmdir(path);
    }
    return status;
}

hl_status store_create(const store *source, const char *path, const store_seed *seed)
{
    store self = {
        .options = {.on_wait = source->options.on_wait, .context = source->options.context}};
    hl_status status = find_files(&self, path, seed);
    if (status == HL_OK && !self.created)
        status = FAIL(HL_EXISTS, "there is a database in %s already; name a new directory", path);
    TRY(undo_if_failed(&self, path, status));
    store_close(&self);
    return HL_OK;
}

/* Of several handles that would each have made the database, the last to close removes it. */
static void share_removal(store *self)
{
    self->created |= flag_is_raised_by_another(&self->pages, HANDLE_REMOVES_FILES);
    self->created_directory |= flag_is_raised_by_another(&self->pages, HANDLE_REMOVES_DIRECTORY);
    if (self->created)
        (void)flag_raise(&self->pages, HANDLE_REMOVES_FILES);
    if (self->created_directory)
        (void)flag_raise(&self->pages, HANDLE_REMOVES_DIRECTORY);
}

static hl_status open_files(store *self, const char *path)
{
    const uint32_t page_size = self->options.page_size;
    store_seed empty = {0};
    if (self->options.create)
        TRY(snapshot_empty(page_size ? page_size : DEFAULT_PAGE_SIZE, &empty.state));
    const hl_status status = find_files(self, path, self->options.create ? &empty : NULL);
    snapshot_release(empty.state);
    TRY(status);
    if (self->options.create && self->options.remove_unused)
        share_removal(self);

    snapshot *last;
    TRY(store_snapshot(self, &self->pages, 0, &last));
    read_lock_drop(&self->pages, READ_LOCK_PAGES, last->generation);
    self->page_size = last->page_size;
    snapshot_release(last);
    if (page_size != 0 && page_size != self->page_size)
        return FAIL(HL_INVALID, "%s has pages of %u bytes, not %u; all its layers share one size",
                    path, self->page_size, page_size);
    return HL_OK;
}

hl_status store_open(store *self, const char *path, const hl_open_options *options)
{
    if (options->page_size != 0 && !page_size_allowed(options->page_size))
        return FAIL(HL_INVALID, "the page size must be a power of two from %d to %d, not %u",
                    HL_MIN_PAGE_SIZE, HL_MAX_PAGE_SIZE, options->page_size);
    *self = (store){.options = *options};
    return undo_if_failed(self, path, open_files(self, path));
}

static bool is_unused(const store *self)
{
    uint64_t generation;
    return catalog_peek(self->catalog_path, &generation) == HL_OK && generation == FIRST_GENERATION;
}

/* This handle drops its flags under the directory's lock, so that when two handles close together,
 * the second sees no other and removes the database. */
static void remove_if_unused(store *self)
{
    file directory = {0}, pages = {0};
    if (is_unused(self) &&
        file_open(&directory, self->directory, O_RDONLY | O_DIRECTORY) == HL_OK &&
        lock_directory(self, &directory) == HL_OK) {
        file_close(&self->pages);
        if (file_open(&pages, self->pages_path, O_RDWR) == HL_OK && try_lock_for_removal(&pages) &&
            is_unused(self)) {
            remove_files(&directory);
            if (self->created_directory)
                (void)rmdir(self->directory);
        }
    }
    file_close(&pages);
    file_close(&directory);
}

void store_close(store *self)
{
    const bool inherited = self->pages.entry && self->pages.entry->inherited;
    if (self->options.remove_unused && self->created && !inherited)
        remove_if_unused(self);
    snapshot_release(self->newest);
    file_close(&self->pages);
    forget_paths(self);
    *self = (store){0};
}

static hl_status replaced(const store *self)
{
    return FAIL(HL_IO, "%s was removed or replaced while open; open it again", self->directory);
}

static hl_status still_in_place(const store *self)
{
    return private_file_is_in_place(self->pages.entry) ? HL_OK : replaced(self);
}

hl_status store_open_pages(const store *self, int flags, file *pages)
{
    TRY(still_in_place(self));
    return file_open(pages, self->pages_path, flags);
}

static void replace_newest(store *self, snapshot *owned)
{
    process_lock();
    snapshot *previous = self->newest;
    self->newest = owned;
    process_unlock();
    snapshot_release(previous);
}

void store_publish(store *self, snapshot *committed)
{
    replace_newest(self, committed ? snapshot_share(committed) : NULL);
}

/* A reader that commits have overtaken asks the next ones for more time. */
static hl_status load_last_commit(const store *self, const file *pages, const snapshot *earlier,
                                  snapshot **out)
{
    bool overtaken;
    hl_status status = snapshot_load(self->catalog_path, earlier, out, &overtaken);
    while (overtaken) {
        uint64_t seen;
        TRY(catalog_peek(self->catalog_path, &seen));
        TRY(read_lock_take(pages, READ_LOCK_RETRY, seen & MAX_GENERATION));
        status = snapshot_load(self->catalog_path, earlier, out, &overtaken);
        read_lock_drop(pages, READ_LOCK_RETRY, seen & MAX_GENERATION);
    }
    return status;
}

static hl_status last_commit(store *self, const file *pages, snapshot **out)
{
    process_lock();
    *out = self->newest ? snapshot_share(self->newest) : NULL;
    process_unlock();
    bool is_last = false;
    if (*out)
        TRY(snapshot_is_last(*out, self->catalog_path, &is_last));
    if (is_last)
        return HL_OK;
    snapshot *earlier = *out;
    const hl_status status = load_last_commit(self, pages, earlier, out);
    snapshot_release(earlier);
    TRY(status);
    if (self->page_size != 0 && (*out)->page_size != self->page_size)
        return replaced(self);
    replace_newest(self, snapshot_share(*out));
    return HL_OK;
}

hl_status store_blame_page(store *self, page_id number, page_mapping mapping)
{
    char damage[MESSAGE_BYTES];
    (void)snprintf(damage, sizeof damage, "%s", hl_last_error());
    snapshot *last = NULL;
    const bool loaded = last_commit(self, &self->pages, &last) == HL_OK;
    const page_mapping now = loaded ? page_map_get(&last->map, number) : mapping;
    const bool in_use = memcmp(&now, &mapping, sizeof mapping) == 0;
    snapshot_release(last);
    return in_use ? FAIL(HL_DAMAGED, "%s", damage)
                  : FAIL(HL_IO, "%s no longer holds this reader's snapshot; refresh the reader",
                         self->directory);
}

/* The read locks are taken before the catalog is read. A writer that missed them started from a
 * generation no newer than the one read, and so reuses none of its pages. See README.md. */
hl_status store_snapshot(store *self, const file *pages, uint64_t locked, snapshot **out)
{
    uint64_t seen;
    *out = NULL;
    TRY(still_in_place(self));
    TRY(catalog_peek(self->catalog_path, &seen));
    if (seen > MAX_GENERATION)
        return FAIL(HL_DAMAGED, "%s is damaged: its commit count is impossible; restore a backup",
                    self->catalog_path);
    hl_status status = read_lock_take(pages, READ_LOCK_PAGES, seen);
    if (status == HL_OK)
        status = read_lock_take(pages, READ_LOCK_CATALOG, seen);
    if (status == HL_OK)
        status = last_commit(self, pages, out);
    read_lock_drop(pages, READ_LOCK_CATALOG, seen);
    if (status == HL_OK)
        status = read_lock_take(pages, READ_LOCK_PAGES, (*out)->generation);
    if (status != HL_OK) {
        snapshot_release(*out);
        *out = NULL;
    }
    if (seen != locked && (!*out || (*out)->generation != seen))
        read_lock_drop(pages, READ_LOCK_PAGES, seen);
    return status;
}
