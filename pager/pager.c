#include "pager/pager.h"

#include <fcntl.h>
#include <string.h>

#include "base/assert.h"
#include "storage/locks.h"

/* Tuning. */
enum { DEFAULT_POOL_BYTES = 256 << 20 };

static uint64_t frames_asked(const pager *self, const hl_pool_options *options)
{
    return options->pages ? options->pages : DEFAULT_POOL_BYTES / self->page_size;
}

/* Frames beyond the snapshot's pages would never be used; the margin leaves room to refresh. */
static hl_status size_pool(pager *self, const snapshot *state)
{
    const uint64_t asked = frames_asked(self, &self->options);
    const uint64_t useful = MIN(asked, state->map.count);
    if (self->pool.capacity >= useful)
        return HL_OK;
    pool larger;
    TRY(pool_open(&larger, MIN(asked, 2 * useful + 1024), self->page_size, self->options.policy,
                  self->options.seed));
    pool_close(&self->pool);
    self->pool = larger;
    return HL_OK;
}

static hl_status take_snapshot(pager *self, const pager *beside)
{
    const int flags = O_RDONLY | (self->options.direct ? O_DIRECT : 0);
    TRY(store_open_pages(self->store, flags, &self->pages));
    if (beside) {
        self->state = snapshot_share(beside->state);
        TRY(read_lock_take(&self->pages, READ_LOCK_PAGES, self->state->generation));
    } else {
        TRY(store_snapshot(self->store, &self->pages, 0, &self->state));
    }
    return size_pool(self, self->state);
}

hl_status pager_open(pager *self, store *source, const pager *beside,
                     const hl_pool_options *options)
{
    *self = (pager){.store = source, .page_size = source->page_size};
    self->counters = &self->own_counters;
    self->ahead.on_demand = beside && beside->ahead.on_demand;
    if (options)
        self->options = *options;
    if (self->options.pages == 1)
        return FAIL(HL_INVALID, "the buffer pool needs at least 2 pages");
    if ((unsigned)self->options.policy > HL_RANDOM)
        return FAIL(HL_INVALID, "there is no eviction policy %d", (int)self->options.policy);
    const hl_status status = take_snapshot(self, beside);
    if (status != HL_OK)
        pager_close(self);
    return status;
}

uint64_t pager_pool_share(const pager *self, const hl_pool_options *options, size_t readers)
{
    const uint64_t asked = frames_asked(self, options);
    return MAX(asked / readers, MIN(asked, 2));
}

hl_status pager_open_common(pager *self, const hl_pool_options *options, size_t readers)
{
    const size_t page_count = self->state->map.count;
    if (readers < 2 || frames_asked(self, options) < page_count)
        return HL_OK;
    return common_pool_open(&self->common, page_count, self->page_size, readers);
}

/* Checksums are compared too: if another database was copied over the files, the same physical page
 * and generation may have other contents. */
static void forget_changed_pages(pager *self, const snapshot *next)
{
    const page_map *last = &self->state->map;
    if (last->count != next->map.count)
        common_pool_leave(&self->common);
    for (size_t chunk = 0; next != self->state && chunk < last->chunks.count; chunk++) {
        if (page_maps_agree(last, &next->map, chunk))
            continue;
        common_pool_leave(&self->common);
        const size_t end = MIN((chunk + 1) * CHUNK_MAPPINGS, self->pool.page_limit);
        for (size_t page = chunk * CHUNK_MAPPINGS; page < end; page++) {
            const page_mapping before = page_map_get(last, page),
                               now = page_map_get(&next->map, page);
            if (self->pool.frame_of[page] != 0 && memcmp(&before, &now, sizeof now) != 0)
                pool_vacate(&self->pool, self->pool.frame_of[page]);
        }
    }
}

hl_status pager_refresh(pager *self, hl_status (*accept)(void *context, const snapshot *next),
                        void *context)
{
    snapshot *next;
    TRY(store_snapshot(self->store, &self->pages, self->state->generation, &next));
    hl_status status = accept(context, next);
    if (status == HL_OK)
        status = size_pool(self, next);
    snapshot *dropped = next;
    if (status == HL_OK) {
        if (next != self->state)
            pager_drop_ahead(self);
        forget_changed_pages(self, next);
        dropped = self->state;
        self->state = next;
    }
    if (dropped->generation != self->state->generation)
        read_lock_drop(&self->pages, READ_LOCK_PAGES, dropped->generation);
    snapshot_release(dropped);
    return status;
}

void pager_close(pager *self)
{
    if (self->writer)
        page_writer_close(self->writer);
    pager_drop_ahead(self);
    common_pool_leave(&self->common);
    pool_close(&self->pool);
    snapshot_release(self->state);
    file_close(&self->pages);
    *self = (pager){0};
}

hl_status pager_take_frame(pager *self, uint32_t *at)
{
    TRY(pool_prepare_victim(&self->pool));
    *at = pool_victim(&self->pool);
    const pool_frame *victim = &self->pool.frames[*at];
    ASSERT(!victim->dirty || (self->writer && !self->common.pool)); /* P3 */
    if (victim->dirty)
        TRY(page_writer_put(self->writer, victim->page, pool_page(&self->pool, *at)));
    pool_vacate(&self->pool, *at);
    return HL_OK;
}

typedef struct page_request {
    pager *pages;
    hl_role role;
    bool read;
} page_request;

static hl_status verify(const pager *self, page_id number, const page_header *page)
{
    if (page->crc != page_crc(page, self->page_size))
        return PAGE_DAMAGED(number, "it fails its checksum");
    if (page->crc != page_map_get(&self->state->map, number).crc || page->number != number)
        return PAGE_DAMAGED(number, "it is not the page that was committed");
    return HL_OK;
}

static hl_status read_and_verify(void *context, page_id number, page_header *page)
{
    page_request *asked = context;
    pager *self = asked->pages;
    const page_mapping mapping = page_map_get(&self->state->map, number);
    if (self->ahead.window && window_take(self->ahead.window, number, page)) {
        asked->read = true;
        return verify(self, number, page);
    }
    if (self->writer)
        TRY(page_writer_before_read(self->writer, mapping.physical));
    const hl_status status = file_read(&self->pages, (uint64_t)mapping.physical * self->page_size,
                                       page, self->page_size);
    if (status == HL_DAMAGED)
        return PAGE_DAMAGED(number, hl_last_error());
    TRY(status);
    asked->read = true;
    self->counters->page_reads++;
    self->counters->reads_by_role[asked->role]++;
    return verify(self, number, page);
}

static hl_status read_from_file(void *context, page_id number, page_header *page)
{
    const pager *self = ((const page_request *)context)->pages;
    const hl_status status = read_and_verify(context, number, page);
    if (status != HL_DAMAGED || self->writer)
        return status;
    return store_blame_page(self->store, number, page_map_get(&self->state->map, number));
}

static const page_header *find_in_pool(pager *self, page_id number)
{
    const uint32_t at = number < self->pool.page_limit ? self->pool.frame_of[number] : 0;
    if (at == 0)
        return self->common.pool ? common_pool_find(self->common.pool, number) : NULL;
    pool_touch(&self->pool, at);
    return pool_page(&self->pool, at);
}

/* A forked child starts without its parent's read lock, and the common pool's mutexes may belong to
 * threads that it does not have. The reads in flight are its parent's. */
static hl_status resume_after_fork(pager *self)
{
    pager_drop_ahead(self);
    common_pool_leave(&self->common);
    TRY(read_lock_take(&self->pages, READ_LOCK_PAGES, self->state->generation));
    self->pages.entry->inherited = false;
    return HL_OK;
}

/* A passing page takes the frame of an earlier one, so that a scan leaves the rest of the pool. */
static hl_status take_passing_frame(pager *self, page_id number, uint32_t *at)
{
    passing_frame *turn = &self->ahead.passing[self->ahead.next_passing++ % PASSING_FRAMES];
    if (turn->at != 0 && pager_ready_frame(self, turn->page) == turn->at) {
        *at = turn->at;
        pool_vacate(&self->pool, *at);
    } else {
        TRY(pager_take_frame(self, at));
    }
    *turn = (passing_frame){*at, number};
    return HL_OK;
}

static hl_status bring_into_pool(page_request *asked, page_id number, const page_header **page)
{
    pager *self = asked->pages;
    if (page_map_get(&self->state->map, number).physical == 0)
        return PAGE_DAMAGED(number, "it is referred to but does not exist");
    if (self->pages.entry->inherited && !self->writer)
        TRY(resume_after_fork(self));
    const read_window *ahead = self->ahead.window;
    const bool waiting = ahead && window_has(ahead, number);
    const page_purpose purpose = waiting ? window_purpose(ahead, number) : (page_purpose){0};
    if (self->ahead.scouting && !waiting) {
        (void)pager_expect_one(self, number, (page_purpose){.role = (uint8_t)asked->role});
        return HL_STOPPED;
    }
    if (!self->ahead.scouting && (!waiting || purpose.guessed))
        TRY(pager_guess(self, number, asked->role));
    if (self->common.pool)
        return common_pool_fill(&self->common, number, read_from_file, asked, page);
    uint32_t at;
    TRY(pool_cover(&self->pool, self->state->map.count));
    TRY(purpose.passing ? take_passing_frame(self, number, &at) : pager_take_frame(self, &at));
    TRY(read_from_file(asked, number, pool_page(&self->pool, at)));
    pool_assign(&self->pool, at, number);
    *page = pool_page(&self->pool, at);
    return HL_OK;
}

static hl_status request(pager *self, page_id number, hl_role role, const page_header **page)
{
    page_request asked = {self, role, false};
    self->counters->page_requests++;
    *page = find_in_pool(self, number);
    if (!*page)
        TRY(bring_into_pool(&asked, number, page));
    if (self->common.pool)
        *page = common_pool_lend(&self->common, *page);
    if (self->options.trace)
        self->options.trace(self->options.context, number, role, asked.read);
    return HL_OK;
}

hl_status pager_read_any(pager *self, page_id number, const page_header **page)
{
    return request(self, number, HL_ROLE_OTHER, page);
}

hl_status pager_fetch(pager *self, page_id number, page_kind kind, hl_role role,
                      const page_header **page)
{
    TRY(request(self, number, role, page));
    return (*page)->kind == kind ? HL_OK : PAGE_DAMAGED(number, "it is of the wrong kind");
}

/* The page must be in the reader's own pool, at frame at, or else in the common pool. */
static page_form known_form(const pager *self, page_id number, uint32_t at)
{
    return at != 0 ? self->pool.frames[at].form
                   : atomic_load_explicit(&self->common.pool->forms[number], memory_order_relaxed);
}

hl_status pager_fetch_vetted(pager *self, page_id number, page_form form, hl_role role,
                             page_vetter vet, const void *context, const page_header **page)
{
    TRY(pager_fetch(self, number, form == FORM_SITES ? PAGE_SITES : PAGE_NODE, role, page));
    const uint32_t at = number < self->pool.page_limit ? self->pool.frame_of[number] : 0;
    if (known_form(self, number, at) == form)
        return HL_OK;
    TRY(vet(context, *page, number));
    if (at != 0)
        self->pool.frames[at].form = (uint8_t)form;
    else
        atomic_store_explicit(&self->common.pool->forms[number], (uint8_t)form,
                              memory_order_relaxed);
    return HL_OK;
}
