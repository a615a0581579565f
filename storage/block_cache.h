/* Arrays that may be larger than memory. They lie in one temporary file, and share a cache of its
 * blocks. That is fast if items that are used together are near each other in their array. */
#ifndef STORAGE_BLOCK_CACHE_H
#define STORAGE_BLOCK_CACHE_H

#include "storage/file.h"
#include "storage/sorter.h"

typedef struct cache_frame {
    uint64_t block;
    uint8_t *bytes;
    struct cache_frame *next; /* in its bucket */
    bool used, dirty;
} cache_frame;

/* A block has 3 << shift bytes, so an item of 2^k or 3 * 2^k bytes is never split between two. */
typedef struct block_cache {
    const char *directory;
    file spill;
    unsigned shift;
    uint64_t blocks, blocks_in_file;
    uint8_t *memory;
    cache_frame *frames, **buckets;
    cache_frame end; /* of every bucket; it holds no block */
    size_t frame_count, hand, bucket_mask;
} block_cache;

/* The cache must not be moved afterwards. It is to be closed even after a failure, and closing one
 * that is all zero is harmless. */
hl_status block_cache_open(block_cache *self, workspace space);
void block_cache_close(block_cache *self);

/* Brings a block to the front of its bucket, from the file if need be. */
hl_status block_cache_fetch(block_cache *self, uint64_t block);

/* All zero is closed. */
typedef struct cached_array {
    uint8_t *items; /* all of them, if there is no cache */
    size_t size;
    block_cache *cache;
    uint64_t start;
} cached_array;

/* Makes an array of so many zero bytes: in the cache's file, or in memory if cache is NULL. */
hl_status cached_array_open(cached_array *self, block_cache *cache, size_t size);
void cached_array_close(cached_array *self);

/* Points *item at the bytes at an offset, until the next use of any array in the same cache. */
static inline hl_status cached_array_find(const cached_array *self, size_t offset, bool edit,
                                          void **item)
{
    block_cache *cache = self->cache;
    if (!cache) {
        *item = self->items + offset;
        return HL_OK;
    }
    const uint64_t position = self->start + offset, block = (position >> cache->shift) / 3;
    cache_frame *const *bucket = &cache->buckets[block & cache->bucket_mask];
    if (__builtin_expect((*bucket)->block != block, 0))
        TRY(block_cache_fetch(cache, block));
    cache_frame *frame = *bucket;
    frame->used = true;
    if (edit)
        frame->dirty = true;
    *item = frame->bytes + (position - (3 * block << cache->shift));
    return HL_OK;
}

static inline hl_status cached_array_read(const cached_array *self, size_t index, void *item,
                                          size_t size)
{
    void *found;
    TRY(cached_array_find(self, index * size, false, &found));
    memcpy(item, found, size);
    return HL_OK;
}

static inline hl_status cached_array_write(const cached_array *self, size_t index, const void *item,
                                           size_t size)
{
    void *found;
    TRY(cached_array_find(self, index * size, true, &found));
    memcpy(found, item, size);
    return HL_OK;
}

/* These take the size of an item from the type that item points to. */
#define CACHED_READ(array, index, item) cached_array_read(&(array), index, item, sizeof *(item))
#define CACHED_WRITE(array, index, item) cached_array_write(&(array), index, item, sizeof *(item))

#endif
