/* The page map, in chunks that snapshots share until one changes. */
#ifndef PAGER_PAGE_MAP_H
#define PAGER_PAGE_MAP_H

#include <stdatomic.h>

#include "pager/page.h"

/* Part of the file format. With its checksum, a chunk of the map fills one LMDB overflow page. */
enum { CHUNK_MAPPINGS = 508 };

/* Where a logical page is. The checksum exposes a lost write, which leaves a valid old page. */
typedef struct page_mapping {
    uint32_t physical; /* 0: the logical number is not in use */
    uint32_t crc;
} page_mapping;

/* What tells one version of a chunk from another, as the catalog's directory has it. */
typedef struct chunk_stamp {
    uint32_t crc;
    uint32_t generation; /* the low half of the one that wrote it; 0 in format 1 */
} chunk_stamp;

/* A sealed chunk never changes, and only then are the members before items valid. */
typedef struct map_chunk {
    atomic_size_t references;
    bool sealed, is_full;
    uint32_t count, highest_physical;
    chunk_stamp stamp;
    page_mapping items[CHUNK_MAPPINGS]; /* zero past the map's end */
} map_chunk;

/* All zero is empty. */
typedef struct page_map {
    ARRAY(map_chunk *) chunks;
    size_t count; /* of logical numbers */
} page_map;

/* A number past the end is not in use. */
static inline page_mapping page_map_get(const page_map *self, size_t number)
{
    return number < self->count
               ? self->chunks.items[number / CHUNK_MAPPINGS]->items[number % CHUNK_MAPPINGS]
               : (page_mapping){0};
}

/* Gives a mapping to change, until the map is sealed. The number after the last extends the map. */
hl_status page_map_edit(page_map *self, size_t number, page_mapping **mapping);

/* The least number from this one on that is not in use; it may be the one after the last. */
size_t page_map_next_unused(const page_map *self, size_t number);

/* Drops the unused numbers at the end. */
hl_status page_map_trim(page_map *self);

/* Appends another map's sealed chunk, or a sealed copy of count mappings. */
hl_status page_map_share_chunk(page_map *self, map_chunk *chunk);
hl_status page_map_add_chunk(page_map *self, const void *mappings, size_t count,
                             uint32_t generation);

/* Seals the chunks that have been edited. */
void page_map_seal(page_map *self, uint32_t generation);
void page_map_release(page_map *self);

/* Whether two sealed maps have the same mappings in a chunk, which either may lack. */
bool page_maps_agree(const page_map *a, const page_map *b, size_t chunk);

#endif
