/* The buffer pool: which page is in which frame, and which goes next. It does no I/O. */
#ifndef PAGER_POOL_H
#define PAGER_POOL_H

#include "base/assert.h"
#include "base/random.h"
#include "pager/page.h"
#include "storage/slabs.h"

/* Frames are numbered from 1; frame 0 is the head of the ring that orders them by last use. */
typedef struct pool_frame {
    page_id page;
    uint32_t older, newer;
    bool referenced, dirty;
    uint8_t form; /* a page_form */
} pool_frame;

typedef struct pool {
    hl_policy policy;
    uint32_t page_size;
    uint32_t capacity, filled, hand;
    random_source random;
    slabs bytes;
    pool_frame *frames;
    uint32_t *frame_of; /* by logical page; 0: not here */
    size_t page_limit;
    void *exposed; /* under AddressSanitizer, the one used frame that is not poisoned, or NULL */
} pool;

hl_status pool_open(pool *self, uint64_t frames, uint32_t page_size, hl_policy policy,
                    uint64_t seed);
void pool_close(pool *self);

/* Grows frame_of to cover the logical pages below limit. */
hl_status pool_cover(pool *self, size_t limit);

/* Takes the memory for the frame that pool_victim gives next, if it has none yet. */
hl_status pool_prepare_victim(pool *self);

/* Returns the frame for the next page. If it still has a dirty page, the caller writes that out
 * before calling pool_vacate and pool_assign. */
uint32_t pool_victim(pool *self);
void pool_vacate(pool *self, uint32_t at);
void pool_assign(pool *self, uint32_t at, page_id page);
void pool_empty(pool *self);

/* Checks invariant P1 of pager.h: poisons the frame that was exposed, and exposes this one or none.
 */
static inline void pool_expose(pool *self, void *frame)
{
    if (!CAN_POISON || frame == self->exposed)
        return;
    if (self->exposed)
        POISON(self->exposed, self->page_size);
    if (frame)
        UNPOISON(frame, self->page_size);
    self->exposed = frame;
}

static inline uint8_t *pool_address(const pool *self, uint32_t at)
{
    return slabs_at(&self->bytes, (size_t)(at - 1) * self->page_size);
}

/* Returns a frame's bytes. Those of any other frame must not be used afterwards. */
static inline page_header *pool_page(pool *self, uint32_t at)
{
    ASSERT(at >= 1 && at <= self->filled);
    void *frame = pool_address(self, at);
    pool_expose(self, frame);
    return frame;
}

static inline void pool_touch(pool *self, uint32_t at)
{
    pool_frame *frames = self->frames;
    frames[at].referenced = true;
    if (self->policy != HL_LRU)
        return;
    frames[frames[at].older].newer = frames[at].newer;
    frames[frames[at].newer].older = frames[at].older;
    frames[at].older = frames[0].older;
    frames[at].newer = 0;
    frames[frames[0].older].newer = at;
    frames[0].older = at;
}

#endif
