#include "pager/shadow.h"

#include <fcntl.h>
#include <string.h>
#include <time.h>

#include "base/assert.h"
#include "storage/locks.h"

/* Tuning. */
enum { POOL_BYTES = 16 << 20, NAP_NANOSECONDS = 200000, NAPS = 500, RETRY_NAPS = 15000 };

static hl_status start(pager *self)
{
    page_writer *writer = self->writer;
    TRY(store_open_pages(self->store, O_RDWR, &self->pages));
    TRY(lock_writer(&self->pages, self->store->options.on_wait, self->store->options.context));
    TRY(store_snapshot(self->store, &self->pages, 0, &writer->base));
    uint64_t oldest, size;
    TRY(file_size(&self->pages, &size));
    if (size < (uint64_t)writer->base->physical_count * self->page_size)
        return FAIL(HL_DAMAGED, "%s is cut short; restore a backup", self->pages.path);
    TRY(read_lock_oldest(&self->pages, READ_LOCK_PAGES, writer->base->generation, &oldest));
    TRY(space_open(&writer->space, writer->base, oldest));
    TRY(snapshot_successor(writer->base, &self->state));
    writer->pages = &self->pages;
    writer->next = self->state;
    writer->keep_pages = writer->base->physical_count;
    writer->lowest_unused = 1;
    writer->batch = mem_alloc(WRITE_BATCH_BYTES, 1);
    if (!writer->batch)
        return HL_NO_MEMORY;
    TRY(pool_open(&self->pool, POOL_BYTES / self->page_size, self->page_size, HL_LRU, 0));
    return pool_cover(&self->pool, self->state->map.count);
}

hl_status pager_begin(pager *self, store *target)
{
    *self = (pager){.store = target, .page_size = target->page_size};
    self->counters = &self->own_counters;
    self->writer = mem_zeroed(1, sizeof *self->writer);
    const hl_status status = self->writer ? start(self) : HL_NO_MEMORY;
    if (status != HL_OK)
        pager_close(self);
    return status;
}

hl_status pager_put(pager *self, page_id number, const page_header *contents)
{
    return page_writer_put(self->writer, number, contents);
}

hl_status pager_reserve(pager *self, page_id *number)
{
    page_writer *writer = self->writer;
    snapshot *state = self->state;
    writer->lowest_unused = page_map_next_unused(&state->map, writer->lowest_unused);
    if (writer->lowest_unused >= UINT32_MAX - 1)
        return FAIL(HL_IO, "the database is full at 2^32 pages; use a larger page size");
    page_mapping *mapping;
    TRY(pool_cover(&self->pool, writer->lowest_unused + 1));
    TRY(page_map_edit(&state->map, writer->lowest_unused, &mapping));
    *number = (page_id)writer->lowest_unused;
    mapping->physical = NOT_WRITTEN;
    writer->growth++;
    return HL_OK;
}

hl_status pager_create(pager *self, page_kind kind, page_id *number, page_header **page)
{
    uint32_t at;
    TRY(pager_reserve(self, number));
    TRY(pager_take_frame(self, &at));
    pool_assign(&self->pool, at, *number);
    self->pool.frames[at].dirty = true;
    *page = memset(pool_page(&self->pool, at), 0, self->page_size);
    (*page)->kind = (uint8_t)kind;
    return HL_OK;
}

hl_status pager_edit(pager *self, page_id number, page_kind kind, page_header **page)
{
    const page_header *found;
    TRY(pager_read(self, number, kind, HL_ROLE_OTHER, &found));
    const uint32_t at = self->pool.frame_of[number];
    ASSERT(self->writer && at != 0); /* P3 */
    self->pool.frames[at].dirty = true;
    *page = pool_page(&self->pool, at);
    return HL_OK;
}

hl_status pager_free(pager *self, page_id number)
{
    page_writer *writer = self->writer;
    if (page_map_get(&self->state->map, number).physical == 0)
        return PAGE_DAMAGED(number, "it is freed but does not exist");
    page_mapping *mapping;
    TRY(page_map_edit(&self->state->map, number, &mapping));
    if (self->pool.frame_of[number] != 0)
        pool_vacate(&self->pool, self->pool.frame_of[number]);
    page_writer_release(writer, number);
    *mapping = (page_mapping){0};
    writer->lowest_unused = MIN(writer->lowest_unused, number);
    writer->growth--;
    return HL_OK;
}

hl_status pager_free_visited(void *self, page_id number)
{
    return pager_free(self, number);
}

int64_t pager_growth(const pager *self)
{
    return self->writer->growth;
}

/* Returns the physical page from which the used pages just fill the available ones below it. */
static uint32_t first_to_move(const page_writer *writer, const page_id *owners)
{
    uint32_t high = writer->base->physical_count;
    for (uint32_t low = 1; low < high; low++) {
        if (writer->space.states.items[low] != PHYSICAL_AVAILABLE)
            continue;
        while (--high > low && owners[high] == NO_PAGE)
            continue;
    }
    return high;
}

static hl_status move_down(pager *self, const page_id *owners, page_header *page)
{
    const snapshot *base = self->writer->base;
    for (uint32_t physical = first_to_move(self->writer, owners); physical < base->physical_count;
         physical++) {
        const page_id number = owners[physical];
        if (number == NO_PAGE)
            continue;
        TRY(file_read(&self->pages, (uint64_t)physical * self->page_size, page, self->page_size));
        if (page_crc(page, self->page_size) != page_map_get(&base->map, number).crc)
            return PAGE_DAMAGED(number, "it fails its checksum");
        TRY(pager_put(self, number, page));
    }
    return HL_OK;
}

hl_status pager_pack(pager *self)
{
    const snapshot *base = self->writer->base;
    page_id *owners = mem_zeroed(base->physical_count, sizeof *owners);
    page_header *page = mem_alloc(self->page_size, 1);
    hl_status status = HL_NO_MEMORY;
    if (owners && page) {
        for (page_id number = 1; number < base->map.count; number++)
            owners[page_map_get(&base->map, number).physical] = number;
        status = move_down(self, owners, page);
    }
    mem_free(owners);
    mem_free(page);
    return status;
}

/* LMDB may now reuse the catalog pages of the generation before the last. A reader that is still
 * copying them would have to start again, so it gets a moment to finish; otherwise quick commits
 * could starve it. A suspended reader thus delays this one commit, and no later one. */
static void yield_to_catalog_readers(const pager *self)
{
    const uint64_t before_last = self->writer->base->generation - 1;
    for (int nap = 0; nap < RETRY_NAPS; nap++) {
        if (!read_lock_is_taken_by_another(&self->pages, READ_LOCK_RETRY, before_last) &&
            (nap >= NAPS ||
             !read_lock_is_taken_by_another(&self->pages, READ_LOCK_CATALOG, before_last)))
            return;
        (void)nanosleep(&(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL);
    }
}

static hl_status make_pages_durable(pager *self)
{
    page_writer *writer = self->writer;
    for (uint32_t at = 1; at <= self->pool.filled; at++)
        if (self->pool.frames[at].dirty)
            TRY(pager_put(self, self->pool.frames[at].page, pool_page(&self->pool, at)));
    TRY(page_writer_flush(writer));
    return writer->written ? file_sync(&self->pages) : HL_OK;
}

hl_status pager_commit(pager *self)
{
    page_writer *writer = self->writer;
    snapshot *next = self->state;
    TRY(make_pages_durable(self));
    /* The creator may have been killed before it synced the catalog's name, or not be there yet. */
    if (writer->base->generation == FIRST_GENERATION)
        TRY(directory_sync(self->store->directory));
    pool_close(&self->pool);
    TRY(page_map_trim(&next->map));
    ASSERT(writer->batch_count == 0); /* P6 */
    for (size_t number = 1; number < next->map.count; number++)
        ASSERT(page_map_get(&next->map, number).physical != NOT_WRITTEN); /* P6 */
    TRY(space_record(&writer->space, writer->base, next));
    yield_to_catalog_readers(self);
    /* If the commit reports a failure it may still have reached the disk, so no page is cut off. */
    writer->keep_pages = 0;
    TRY(snapshot_commit(next, writer->base, self->store->catalog_path));
    writer->keep_pages = next->physical_count;
    store_publish(self->store, next);
    return HL_OK;
}
