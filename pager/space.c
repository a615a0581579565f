#include "pager/space.h"

#include <string.h>

#include "base/assert.h"

hl_status space_open(file_space *self, const snapshot *base, uint64_t oldest_reader)
{
    *self = (file_space){.oldest_reader = oldest_reader};
    TRY(ARRAY_RESERVE(self->states, base->physical_count));
    self->states.count = base->physical_count;
    if (self->states.count == 0)
        return HL_OK;
    memset(self->states.items, PHYSICAL_TAKEN, self->states.count);
    for (size_t i = 0; i < base->free.count; i++) {
        const free_extent extent = base->free.items[i];
        if (extent.since <= oldest_reader)
            memset(self->states.items + extent.first, PHYSICAL_AVAILABLE, extent.count);
    }
    return HL_OK;
}

void space_close(file_space *self)
{
    mem_free(self->states.items);
    *self = (file_space){0};
}

static bool find_available(file_space *self)
{
    const uint8_t *found = memchr(self->states.items + self->lowest_available, PHYSICAL_AVAILABLE,
                                  self->states.count - self->lowest_available);
    self->lowest_available = found ? (size_t)(found - self->states.items) : self->states.count;
    return found != NULL;
}

hl_status space_take(file_space *self, uint32_t *physical)
{
    if (!find_available(self)) {
        if (self->states.count >= UINT32_MAX - 1)
            return FAIL(HL_IO, "the page file is full at 2^32 pages; use a larger page size");
        TRY(ARRAY_PUSH(self->states, PHYSICAL_AVAILABLE));
    }
    *physical = (uint32_t)self->lowest_available;
    ASSERT(self->states.items[*physical] == PHYSICAL_AVAILABLE); /* P7 */
    self->states.items[*physical] = PHYSICAL_TAKEN;
    return HL_OK;
}

void space_give_back(file_space *self, uint32_t physical, physical_state state)
{
    self->states.items[physical] = (uint8_t)state;
    if (state == PHYSICAL_AVAILABLE)
        self->lowest_available = MIN(self->lowest_available, physical);
}

static hl_status record_runs(const file_space *self, physical_state state, uint64_t since,
                             snapshot *next)
{
    const uint8_t *states = self->states.items, *end = states + self->states.count;
    for (const uint8_t *at = states; (at = memchr(at, (int)state, (size_t)(end - at)));) {
        const uint8_t *first = at;
        while (at < end && *at == state)
            at++;
        const free_extent run = {(uint32_t)(first - states), (uint32_t)(at - first), since};
        TRY(ARRAY_PUSH(next->free, run));
    }
    return HL_OK;
}

hl_status space_record(file_space *self, const snapshot *base, snapshot *next)
{
    while (self->states.items[self->states.count - 1] == PHYSICAL_AVAILABLE)
        self->states.count--;
    next->physical_count = (uint32_t)self->states.count;
    next->free.count = 0;
    TRY(record_runs(self, PHYSICAL_AVAILABLE, 0, next));
    for (size_t i = 0; i < base->free.count; i++)
        if (base->free.items[i].since > self->oldest_reader)
            TRY(ARRAY_PUSH(next->free, base->free.items[i]));
    return record_runs(self, PHYSICAL_RELEASED, next->generation, next);
}
