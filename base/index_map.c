#include "base/index_map.h"

#include "base/memory.h"

static hl_status grow(index_map *self)
{
    index_map larger = {.count = self->count, .capacity = MAX(2 * self->capacity, 64)};
    larger.shift = 64U - (unsigned)__builtin_ctzll(larger.capacity);
    larger.slots = mem_zeroed(larger.capacity, sizeof *larger.slots);
    if (!larger.slots)
        return HL_NO_MEMORY;
    for (size_t i = 0; i < self->capacity; i++)
        if (self->slots[i].index_after != 0)
            *index_map_slot(&larger, self->slots[i].key) = self->slots[i];
    mem_free(self->slots);
    *self = larger;
    return HL_OK;
}

hl_status index_map_add(index_map *self, int64_t key, uint32_t index)
{
    if (2 * self->count >= self->capacity)
        TRY(grow(self));
    *index_map_slot(self, key) = (index_slot){key, index + 1};
    self->count++;
    return HL_OK;
}

/* Moves later entries back into the hole, so that no tombstones are needed. */
void index_map_remove(index_map *self, int64_t key)
{
    const size_t mask = self->capacity - 1;
    size_t hole = (size_t)(index_map_slot(self, key) - self->slots);
    for (size_t at = (hole + 1) & mask; self->slots[at].index_after != 0; at = (at + 1) & mask) {
        if (((at - index_map_home(self, self->slots[at].key)) & mask) < ((at - hole) & mask))
            continue;
        self->slots[hole] = self->slots[at];
        hole = at;
    }
    self->slots[hole] = (index_slot){0};
    self->count--;
}
