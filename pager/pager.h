/* A snapshot's pages, through a buffer pool, counted.
 *
 * A page that is handed out stays valid until the next request to the same pager, and no longer.
 * That is the only pin there is, so a pool of any size serves every algorithm. */
#ifndef PAGER_PAGER_H
#define PAGER_PAGER_H

#include "pager/common_pool.h"
#include "pager/pool.h"
#include "pager/store.h"

typedef struct shadow shadow;

typedef struct pager {
    store *store;
    file pages;
    snapshot *state;
    uint32_t page_size;
    pool pool;
    pool_member common; /* while it has a pool, pages are read into that */
    hl_pool_options options;
    hl_counters *counters; /* where requests are counted now; at first, own_counters */
    hl_counters own_counters;
    shadow *shadow; /* a writer's; NULL for a reader */
} pager;

/* Reads the last commit, or the same snapshot as beside if that is not NULL. */
hl_status pager_open(pager *self, store *source, const pager *beside,
                     const hl_pool_options *options);

/* How many pages each of some readers gets of those that the options give to all of them. */
uint64_t pager_pool_share(const pager *self, const hl_pool_options *options, size_t readers);

/* Gives a reader a pool for itself and at most readers - 1 others to use in common, if the
 * options make that large enough for the snapshot. */
hl_status pager_open_common(pager *self, const hl_pool_options *options, size_t readers);

/* Moves a reader to the last commit, if accept, which is shown that snapshot first, gives HL_OK. */
hl_status pager_refresh(pager *self, hl_status (*accept)(void *context, const snapshot *next),
                        void *context);

/* Drops a writer's changes, unless they were committed. Harmless after a failed open. */
void pager_close(pager *self);

hl_status pager_fetch(pager *self, page_id number, page_kind kind, hl_role role,
                      const page_header **page);

/* The frame of a page that can be handed out with no more ado, or 0. */
static inline uint32_t pager_ready_frame(const pager *self, page_id number)
{
    return number < self->pool.page_limit && !self->options.trace ? self->pool.frame_of[number] : 0;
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

/* Like pager_read, and vet must pass the page. It is asked once for each read from the file, since
 * the pool remembers the answer. A writer's edits must keep the page fit. */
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

/* A frame for a page that is not in the pool, after saving what the frame held. */
hl_status pager_take_frame(pager *self, uint32_t *at);

/* Reports damage that the caller found in a page's contents. */
#define PAGE_DAMAGED(number, what)                                                                 \
    FAIL(HL_DAMAGED, "page %u is damaged: %s; restore a backup", (number), (what))

#endif
