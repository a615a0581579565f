#include "storage/slabs.h"

#include "base/assert.h"

static size_t slab_size(const slabs *self, size_t slab)
{
    return MIN(self->most_bytes - slab * SLAB_BYTES, SLAB_BYTES);
}

hl_status slabs_cover(slabs *self, size_t end)
{
    for (size_t next; (next = self->taken.count) * SLAB_BYTES < end;) {
        TRY(ARRAY_RESERVE(self->taken, next + 1));
        /* The first is in small pages, so that a buffer that is barely used clears no huge one. */
        const size_t size = slab_size(self, next);
        uint8_t *slab = next > 0 && size == SLAB_BYTES ? mem_huge_page() : mem_reserve(size);
        if (!slab)
            return HL_NO_MEMORY;
        self->taken.items[self->taken.count++] = slab;
    }
    return HL_OK;
}

void slabs_release(slabs *self)
{
    for (size_t slab = 0; slab < self->taken.count; slab++) {
        UNPOISON(self->taken.items[slab], slab_size(self, slab)); /* poison outlives munmap */
        mem_release(self->taken.items[slab], slab_size(self, slab));
    }
    mem_free((void *)self->taken.items);
    *self = (slabs){0};
}
