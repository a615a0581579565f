/* A hash table from 64-bit keys to positions in some array. */
#ifndef BASE_INDEX_MAP_H
#define BASE_INDEX_MAP_H

#include "base/error.h"

#define NO_INDEX UINT32_MAX

typedef struct index_slot {
    int64_t key;
    uint32_t index_after; /* the index plus 1; 0: the slot is free */
} index_slot;

/* All zero is empty. */
typedef struct index_map {
    index_slot *slots;
    size_t count, capacity;
    unsigned shift;
} index_map;

static inline size_t index_map_home(const index_map *self, int64_t key)
{
    return ((uint64_t)key * UINT64_C(0x9e3779b97f4a7c15)) >> self->shift;
}

static inline index_slot *index_map_slot(const index_map *self, int64_t key)
{
    size_t at = index_map_home(self, key);
    while (self->slots[at].index_after != 0 && self->slots[at].key != key)
        at = (at + 1) & (self->capacity - 1);
    return &self->slots[at];
}

static inline uint32_t index_map_get(const index_map *self, int64_t key)
{
    return self->capacity > 0 ? index_map_slot(self, key)->index_after - 1 : NO_INDEX;
}

/* The key must be absent; for index_map_remove, present. */
hl_status index_map_add(index_map *self, int64_t key, uint32_t index);
void index_map_remove(index_map *self, int64_t key);

#endif
