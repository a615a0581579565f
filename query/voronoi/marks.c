#include "query/voronoi/marks.h"

#include <string.h>

enum { FIRST_CAPACITY = 512 };

void marks_clear(site_marks *self)
{
    /* Shrinks the table, so that a small query after a large one clears only a little. */
    self->capacity = MIN(self->capacity, FIRST_CAPACITY);
    if (self->capacity > 0)
        memset(self->slots, 0, self->capacity * sizeof *self->slots);
    self->count = self->walks = 0;
}

static site_mark *slot_for(const site_marks *self, site_ref ref)
{
    size_t at = (ref * UINT64_C(0x9e3779b97f4a7c15)) >> 32;
    for (;; at++) {
        site_mark *slot = &self->slots[at & (self->capacity - 1)];
        if (slot->ref == ref || slot->ref == NO_SITE)
            return slot;
    }
}

static hl_status grow(site_marks *self)
{
    site_marks larger = *self;
    larger.capacity = MAX(4 * self->capacity, FIRST_CAPACITY);
    larger.slots = mem_zeroed(larger.capacity, sizeof *larger.slots);
    if (!larger.slots)
        return HL_NO_MEMORY;
    for (size_t i = 0; i < self->capacity; i++)
        if (self->slots[i].ref != NO_SITE)
            *slot_for(&larger, self->slots[i].ref) = self->slots[i];
    mem_free(self->slots);
    *self = larger;
    return HL_OK;
}

hl_status marks_get(site_marks *self, site_ref ref, site_mark **mark)
{
    if (2 * self->count >= self->capacity)
        TRY(grow(self));
    *mark = slot_for(self, ref);
    self->count += (*mark)->ref == NO_SITE;
    (*mark)->ref = ref;
    return HL_OK;
}

const site_mark *marks_find(const site_marks *self, site_ref ref)
{
    const site_mark *slot = self->capacity > 0 && ref != NO_SITE ? slot_for(self, ref) : NULL;
    return slot && slot->ref == ref ? slot : NULL;
}
