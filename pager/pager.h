/* A snapshot's pages, through a buffer pool, counted.
 *
 * Invariants, which test builds check. README.md derives the safety of commits from them.
 * P1. A page that is handed out is valid until the next request to the same pager for another page,
 *     or until it is freed. There is no other pin, so a pool of any size serves every algorithm.
 * P2. A page is in at most one frame, and the pool's frame_of is the inverse of its frames.
 * P3. Only a writer's frames are dirty, and a writer has no common pool.
 * P4. A snapshot changes only while its writer has the one reference to it.
 * P5. A page is written only to a physical page that this transaction allocated: never page 0.
 * P6. Every page in the new map has been written before the catalog commits.
 * P7. A writer allocates only physical pages that are PHYSICAL_AVAILABLE. */
#ifndef PAGER_PAGER_H
#define PAGER_PAGER_H

#include "pager/ahead.h"

/* Reads the last commit, or the same snapshot as beside if that is not NULL. */
hl_status pager_open(pager *self, store *source, const pager *beside,
                     const hl_pool_options *options);

/* Returns each reader's share of the pool size in options, in pages. */
uint64_t pager_pool_share(const pager *self, const hl_pool_options *options, size_t readers);

/* Opens a common pool for this reader and up to readers - 1 others. Does nothing unless the pool
 * size in options covers the whole snapshot. */
hl_status pager_open_common(pager *self, const hl_pool_options *options, size_t readers);

/* Moves a reader to the last commit. accept sees that snapshot first, and its error cancels the
 * move. */
hl_status pager_refresh(pager *self, hl_status (*accept)(void *context, const snapshot *next),
                        void *context);

/* Drops a writer's changes, unless they were committed. Harmless after a failed open. */
void pager_close(pager *self);

hl_status pager_fetch(pager *self, page_id number, page_kind kind, hl_role role,
                      const page_header **page);

static inline void prefetch_bytes(const void *start, size_t first, size_t end)
{
    enum { CACHE_LINE = 64 };
#pragma GCC unroll 4
    for (size_t offset = first; offset < end; offset += CACHE_LINE)
        __builtin_prefetch((const uint8_t *)start + offset);
    /* GCC takes a function that only prefetches for one with no effect, and drops its calls. */
    __asm__ volatile("");
}

/* Asks the processor for some bytes of a page, if it is in the pool. This is not a request: it
 * reads nothing, and leaves the order of eviction alone. */
static inline void pager_prefetch(const pager *self, page_id number, size_t first, size_t end)
{
    const uint32_t at = pager_ready_frame(self, number);
    if (at == 0)
        return;
    __builtin_prefetch(&self->pool.frames[at]);
    prefetch_bytes(pool_address(&self->pool, at), first, end);
}

static inline hl_status pager_hit(pager *self, uint32_t at, const page_header **page)
{
    *page = pool_page(&self->pool, at);
    self->counters->page_requests++;
    pool_touch(&self->pool, at);
    return HL_OK;
}

/* HL_DAMAGED: the page does not exist, fails its checksum or is of another kind. */
static inline hl_status pager_read(pager *self, page_id number, page_kind kind, hl_role role,
                                   const page_header **page)
{
    const uint32_t at = pager_ready_frame(self, number);
    if (at == 0 || pool_page(&self->pool, at)->kind != kind)
        return pager_fetch(self, number, kind, role, page);
    return pager_hit(self, at, page);
}

hl_status pager_fetch_vetted(pager *self, page_id number, page_form form, hl_role role,
                             page_vetter vet, const void *context, const page_header **page);

/* Like pager_read, and validates the contents by calling vet. The pool remembers the result, so vet
 * runs once for each read from the file. A writer's edits must keep the page valid. */
static inline hl_status pager_read_vetted(pager *self, page_id number, page_form form, hl_role role,
                                          page_vetter vet, const void *context,
                                          const page_header **page)
{
    const uint32_t at = pager_ready_frame(self, number);
    if (at == 0 || self->pool.frames[at].form != form)
        return pager_fetch_vetted(self, number, form, role, vet, context, page);
    return pager_hit(self, at, page);
}

/* For copying and checking, where the kind does not matter. */
hl_status pager_read_any(pager *self, page_id number, const page_header **page);

/* Returns an empty frame, after writing out its former page if that was dirty. */
hl_status pager_take_frame(pager *self, uint32_t *at);

/* Reports damage that the caller found in a page's contents. */
#define PAGE_DAMAGED(number, what)                                                                 \
    FAIL(HL_DAMAGED, "page %u is damaged: %s; restore a backup", (number), (what))

#endif
