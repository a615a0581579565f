#include "storage/block_cache.h"

#include "base/memory.h"

/* Tuning: blocks grow with the memory, from 768 bytes to 48 KiB, while many frames remain. */
enum { LEAST_SHIFT = 8, GREATEST_SHIFT = 14, WANTED_FRAMES = 2048, BUCKETS_PER_FRAME = 4 };

/* The system's allocator is the quicker for an array below this size. */
enum { WORTH_MAPPING = 64 << 10 };

#define NO_BLOCK UINT64_MAX

static size_t block_bytes(const block_cache *self)
{
    return (size_t)3 << self->shift;
}

hl_status block_cache_open(block_cache *self, workspace space)
{
    *self = (block_cache){space.directory, .shift = LEAST_SHIFT, .end.block = NO_BLOCK};
    while (self->shift < GREATEST_SHIFT && space.memory / block_bytes(self) / 2 >= WANTED_FRAMES)
        self->shift++;
    const size_t frame_bytes =
        block_bytes(self) + sizeof(cache_frame) + sizeof(cache_frame *) * 2 * BUCKETS_PER_FRAME;
    self->frame_count = MAX(space.memory / frame_bytes, 1);
    while (self->bucket_mask + 1 < BUCKETS_PER_FRAME * self->frame_count)
        self->bucket_mask = 2 * self->bucket_mask + 1;
    self->memory = mem_reserve(self->frame_count * block_bytes(self));
    self->frames = mem_alloc(self->frame_count, sizeof(cache_frame));
    self->buckets = (cache_frame **)mem_alloc(self->bucket_mask + 1, sizeof(cache_frame *));
    if (!self->memory || !self->frames || !self->buckets)
        return HL_NO_MEMORY;
    for (size_t i = 0; i < self->frame_count; i++)
        self->frames[i] = (cache_frame){NO_BLOCK, .bytes = self->memory + i * block_bytes(self)};
    for (size_t i = 0; i <= self->bucket_mask; i++)
        self->buckets[i] = &self->end;
    return HL_OK;
}

void block_cache_close(block_cache *self)
{
    file_close(&self->spill);
    mem_release(self->memory, self->frame_count * block_bytes(self));
    mem_free(self->frames);
    mem_free((void *)self->buckets);
    *self = (block_cache){0};
}

/* Takes a block's frame out of its bucket. Returns NULL if it has none. */
static cache_frame *unlink_block(block_cache *self, uint64_t block)
{
    cache_frame **link = &self->buckets[block & self->bucket_mask];
    while (*link != &self->end && (*link)->block != block)
        link = &(*link)->next;
    cache_frame *frame = *link;
    if (frame == &self->end)
        return NULL;
    *link = frame->next;
    return frame;
}

/* Empties the next frame that has not been used since the clock's hand last passed it. */
static hl_status evict(block_cache *self, cache_frame **out)
{
    cache_frame *frame;
    for (;; frame->used = false) {
        frame = &self->frames[self->hand];
        self->hand = (self->hand + 1) % self->frame_count;
        if (!frame->used)
            break;
    }
    if (frame->dirty) {
        if (!self->spill.path)
            TRY(file_open_temporary(&self->spill, self->directory));
        TRY(file_write(&self->spill, frame->block * block_bytes(self), frame->bytes,
                       block_bytes(self)));
        self->blocks_in_file = MAX(self->blocks_in_file, frame->block + 1);
    }
    (void)unlink_block(self, frame->block);
    frame->block = NO_BLOCK;
    frame->dirty = false;
    *out = frame;
    return HL_OK;
}

hl_status block_cache_fetch(block_cache *self, uint64_t block)
{
    cache_frame *frame = unlink_block(self, block);
    if (!frame) {
        TRY(evict(self, &frame));
        /* A block that was never written is a hole in the file, or lies beyond its end. */
        if (block < self->blocks_in_file)
            TRY(file_read(&self->spill, block * block_bytes(self), frame->bytes,
                          block_bytes(self)));
        else
            memset(frame->bytes, 0, block_bytes(self));
        frame->block = block;
    }
    cache_frame **bucket = &self->buckets[block & self->bucket_mask];
    frame->next = *bucket;
    *bucket = frame;
    return HL_OK;
}

hl_status cached_array_open(cached_array *self, block_cache *cache, size_t size)
{
    *self = (cached_array){.size = size, .cache = cache};
    if (!cache) {
        self->items = size < WORTH_MAPPING ? mem_zeroed(size, 1) : mem_reserve(size);
        return self->items ? HL_OK : HL_NO_MEMORY;
    }
    self->start = cache->blocks * block_bytes(cache);
    cache->blocks += size / block_bytes(cache) + 1;
    return HL_OK;
}

void cached_array_close(cached_array *self)
{
    if (self->size < WORTH_MAPPING)
        mem_free(self->items);
    else
        mem_release(self->items, self->size);
    *self = (cached_array){0};
}
