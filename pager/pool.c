#include "pager/pool.h"

#include <string.h>

static size_t frame_table_bytes(const pool *self)
{
    return ((size_t)self->capacity + 1) * sizeof(pool_frame);
}

hl_status pool_open(pool *self, uint64_t frames, uint32_t page_size, hl_policy policy,
                    uint64_t seed)
{
    *self = (pool){.policy = policy,
                   .page_size = page_size,
                   .capacity = (uint32_t)MIN(frames, UINT32_MAX - 1),
                   .random = {seed}};
    self->bytes.most_bytes = (size_t)self->capacity * page_size;
    self->frames = mem_reserve(frame_table_bytes(self));
    if (self->frames)
        return HL_OK;
    pool_close(self);
    return HL_NO_MEMORY;
}

void pool_close(pool *self)
{
    slabs_release(&self->bytes);
    mem_release(self->frames, frame_table_bytes(self));
    mem_free(self->frame_of);
    *self = (pool){0};
}

hl_status pool_cover(pool *self, size_t limit)
{
    if (limit <= self->page_limit)
        return HL_OK;
    const size_t grown = MAX(limit, 2 * self->page_limit);
    uint32_t *frame_of = mem_zeroed(grown, sizeof *frame_of);
    if (!frame_of)
        return HL_NO_MEMORY;
    for (uint32_t at = 1; at <= self->filled; at++)
        if (self->frames[at].page != NO_PAGE)
            frame_of[self->frames[at].page] = at;
    mem_free(self->frame_of);
    self->frame_of = frame_of;
    self->page_limit = grown;
    return HL_OK;
}

static uint32_t advance_hand(pool *self)
{
    self->hand = self->hand % self->capacity + 1;
    return self->hand;
}

hl_status pool_prepare_victim(pool *self)
{
    const size_t frames = MIN(self->filled + 1, self->capacity);
    return slabs_cover(&self->bytes, frames * self->page_size);
}

uint32_t pool_victim(pool *self)
{
    if (self->filled < self->capacity) {
        const uint32_t at = ++self->filled;
        self->frames[at] = (pool_frame){.older = at, .newer = at};
        pool_touch(self, at);
        return at;
    }
    switch (self->policy) {
    case HL_CLOCK:
        while (self->frames[advance_hand(self)].referenced)
            self->frames[self->hand].referenced = false;
        return self->hand;
    case HL_FIFO:
        return advance_hand(self);
    case HL_RANDOM:
        return (uint32_t)(random_bits(&self->random) % self->capacity) + 1;
    default:
        return self->frames[0].newer;
    }
}

void pool_vacate(pool *self, uint32_t at)
{
    pool_frame *slot = &self->frames[at];
    ASSERT(slot->page == NO_PAGE || self->frame_of[slot->page] == at); /* P2 */
    if (CAN_POISON && self->exposed == slabs_at(&self->bytes, (size_t)(at - 1) * self->page_size))
        pool_expose(self, NULL);
    if (slot->page != NO_PAGE)
        self->frame_of[slot->page] = 0;
    slot->page = NO_PAGE;
    slot->form = FORM_UNKNOWN;
    slot->referenced = slot->dirty = false;
}

void pool_assign(pool *self, uint32_t at, page_id page)
{
    ASSERT(page != NO_PAGE && self->frames[at].page == NO_PAGE && !self->frame_of[page]); /* P2 */
    self->frames[at].page = page;
    self->frame_of[page] = at;
    pool_touch(self, at);
}

void pool_empty(pool *self)
{
    for (uint32_t at = 1; at <= self->filled; at++)
        pool_vacate(self, at);
    self->frames[0] = (pool_frame){0};
    self->filled = self->hand = 0;
}
