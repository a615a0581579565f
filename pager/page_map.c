#include "pager/page_map.h"

#include <string.h>

static void chunk_release(map_chunk *self)
{
    if (atomic_fetch_sub(&self->references, 1) == 1)
        mem_free(self);
}

static map_chunk *chunk_create(const void *mappings, size_t count)
{
    map_chunk *self = mem_zeroed(1, sizeof *self);
    if (!self)
        return NULL;
    atomic_init(&self->references, 1);
    if (count > 0)
        memcpy(self->items, mappings, count * sizeof *self->items);
    return self;
}

static hl_status append_chunk(page_map *self, const void *mappings, size_t count)
{
    TRY(ARRAY_RESERVE(self->chunks, self->chunks.count + 1));
    map_chunk *chunk = chunk_create(mappings, count);
    if (!chunk)
        return HL_NO_MEMORY;
    self->chunks.items[self->chunks.count++] = chunk;
    return HL_OK;
}

hl_status page_map_edit(page_map *self, size_t number, page_mapping **mapping)
{
    const size_t index = number / CHUNK_MAPPINGS;
    if (index == self->chunks.count)
        TRY(append_chunk(self, NULL, 0));
    map_chunk *chunk = self->chunks.items[index];
    if (chunk->sealed) {
        map_chunk *copy = chunk_create(chunk->items, CHUNK_MAPPINGS);
        if (!copy)
            return HL_NO_MEMORY;
        chunk_release(chunk);
        chunk = self->chunks.items[index] = copy;
    }
    self->count = MAX(self->count, number + 1);
    *mapping = &chunk->items[number % CHUNK_MAPPINGS];
    return HL_OK;
}

size_t page_map_next_unused(const page_map *self, size_t number)
{
    while (page_map_get(self, number).physical != 0) {
        const map_chunk *chunk = self->chunks.items[number / CHUNK_MAPPINGS];
        number += chunk->sealed && chunk->is_full ? CHUNK_MAPPINGS - number % CHUNK_MAPPINGS : 1;
    }
    return number;
}

hl_status page_map_trim(page_map *self)
{
    const size_t count = self->count;
    while (self->count > 1 && page_map_get(self, self->count - 1).physical == 0)
        self->count--;
    while ((self->chunks.count - 1) * CHUNK_MAPPINGS >= self->count)
        chunk_release(self->chunks.items[--self->chunks.count]);
    /* A last chunk that has become shorter is to be sealed anew. */
    page_mapping *last;
    return self->count < count ? page_map_edit(self, self->count - 1, &last) : HL_OK;
}

static void chunk_seal(map_chunk *self, size_t count, uint32_t generation)
{
    uint32_t highest = 0, lowest = UINT32_MAX;
    for (size_t i = 0; i < CHUNK_MAPPINGS; i++) {
        highest = MAX(highest, self->items[i].physical);
        lowest = MIN(lowest, self->items[i].physical);
    }
    self->sealed = true;
    self->is_full = lowest != 0;
    self->count = (uint32_t)count;
    self->highest_physical = highest;
    self->stamp = (chunk_stamp){bytes_crc(0, self->items, count * sizeof *self->items), generation};
}

hl_status page_map_share_chunk(page_map *self, map_chunk *chunk)
{
    TRY(ARRAY_PUSH(self->chunks, chunk));
    atomic_fetch_add_explicit(&chunk->references, 1, memory_order_relaxed);
    self->count += chunk->count;
    return HL_OK;
}

hl_status page_map_add_chunk(page_map *self, const void *mappings, size_t count,
                             uint32_t generation)
{
    TRY(append_chunk(self, mappings, count));
    chunk_seal(self->chunks.items[self->chunks.count - 1], count, generation);
    self->count += count;
    return HL_OK;
}

void page_map_seal(page_map *self, uint32_t generation)
{
    for (size_t i = 0; i < self->chunks.count; i++)
        if (!self->chunks.items[i]->sealed)
            chunk_seal(self->chunks.items[i], MIN(self->count - i * CHUNK_MAPPINGS, CHUNK_MAPPINGS),
                       generation);
}

void page_map_release(page_map *self)
{
    for (size_t i = 0; i < self->chunks.count; i++)
        chunk_release(self->chunks.items[i]);
    mem_free((void *)self->chunks.items);
    *self = (page_map){0};
}

bool page_maps_agree(const page_map *a, const page_map *b, size_t chunk)
{
    if (chunk >= a->chunks.count || chunk >= b->chunks.count)
        return false;
    const map_chunk *first = a->chunks.items[chunk], *second = b->chunks.items[chunk];
    return first == second || (first->count == second->count &&
                               memcmp(first->items, second->items, sizeof first->items) == 0);
}
