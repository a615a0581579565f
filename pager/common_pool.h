/* One pool for the readers of several threads. It has room for every page of their snapshot, so
 * nothing is ever evicted, a hit takes no lock, and each page is read by one reader, once. */
#ifndef PAGER_COMMON_POOL_H
#define PAGER_COMMON_POOL_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "base/assert.h"
#include "pager/page.h"
#include "storage/slabs.h"

enum { COMMON_POOL_LOCKS = 64 };

typedef struct common_pool {
    _Atomic(const page_header *) *pages; /* by logical number; NULL: not read yet */
    atomic_uchar *forms;                 /* by logical number, a page_form */
    size_t page_count, page_size;
    pthread_mutex_t growing; /* guards bytes and taken */
    slabs bytes;
    size_t taken, run_size;
    atomic_size_t members;
    pthread_mutex_t reading[COMMON_POOL_LOCKS]; /* by page number, in rotation */
} common_pool;

/* A reader's membership of a common pool. All zero if it has none. */
typedef struct pool_member {
    common_pool *pool;
    uint8_t *next, *end; /* frames that only this reader fills */
    page_header *copy;   /* see common_pool_lend */
} pool_member;

/* Makes the pool and joins first to it. At most most_members may ever join. */
hl_status common_pool_open(pool_member *first, size_t page_count, size_t page_size,
                           size_t most_members);
void common_pool_join(pool_member *self, common_pool *pool);

/* The last to leave frees the pool. Harmless for a reader that has left. */
void common_pool_leave(pool_member *self);

static inline const page_header *common_pool_find(const common_pool *self, page_id number)
{
    return number < self->page_count
               ? atomic_load_explicit(&self->pages[number], memory_order_acquire)
               : NULL;
}

/* Checks invariant P1 of pager.h. A frame that other threads are reading cannot be poisoned, so
 * under AddressSanitizer a member gets a copy, which its request for another page frees. The copy
 * bypasses base/memory.h, so that fault injection sees the same allocations in every build. */
static inline const page_header *common_pool_lend(pool_member *self, const page_header *page)
{
    if (!CAN_POISON)
        return page;
    if (!self->copy || self->copy->number != page->number) {
        free(self->copy);
        self->copy = aligned_alloc(64, self->pool->page_size);
        if (self->copy)
            memcpy(self->copy, page, self->pool->page_size);
    }
    return self->copy ? self->copy : page;
}

typedef hl_status (*frame_filler)(void *context, page_id number, page_header *frame);

/* Reads a missing page by calling fill, unless another member reads it first. The number must be
 * below the page count. */
hl_status common_pool_fill(pool_member *self, page_id number, frame_filler fill, void *context,
                           const page_header **page);

#endif
