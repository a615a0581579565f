/* A buffer that takes its memory a slab at a time, as it fills. What is in it never moves. */
#ifndef STORAGE_SLABS_H
#define STORAGE_SLABS_H

#include <stdint.h>

#include "base/memory.h"

enum { SLAB_BYTES = HUGE_PAGE_BYTES };

typedef struct slabs {
    size_t most_bytes;
    ARRAY(uint8_t *) taken;
} slabs;

/* Makes the bytes before end exist. end is at most most_bytes. */
hl_status slabs_cover(slabs *self, size_t end);
void slabs_release(slabs *self);

/* The bytes are contiguous up to the next multiple of SLAB_BYTES. */
static inline uint8_t *slabs_at(const slabs *self, size_t offset)
{
    return self->taken.items[offset / SLAB_BYTES] + offset % SLAB_BYTES;
}

#endif
