/* A sequence of bytes that is kept in memory while it is small, and in a temporary file beyond. */
#ifndef STORAGE_SPOOL_H
#define STORAGE_SPOOL_H

#include <string.h>

#include "storage/file.h"

typedef struct spool {
    const char *directory;
    file spill;
    uint64_t spilled; /* bytes in the file; the buffer holds those after them */
    uint8_t *buffer;
    size_t buffered, capacity, most; /* the buffer grows to most bytes before any is spilled */
} spool;

/* directory must outlive the spool. Memory is taken as it is needed. */
spool spool_make(const char *directory, size_t memory);
hl_status spool_append_in_parts(spool *self, const void *bytes, size_t size);

/* Inline, so that a record of a constant size is moved without a call. */
static inline hl_status spool_append(spool *self, const void *bytes, size_t size)
{
    if (!self->buffer || size > self->capacity - self->buffered)
        return spool_append_in_parts(self, bytes, size);
    memcpy(self->buffer + self->buffered, bytes, size);
    self->buffered += size;
    return HL_OK;
}

static inline uint64_t spool_size(const spool *self)
{
    return self->spilled + self->buffered;
}

/* Gives back the memory and the disk space. The spool is then empty. */
void spool_clear(spool *self);

/* Reads a spool through a window, which makes reading it in order cheap. */
typedef struct spool_cursor {
    const spool *source;
    uint64_t start;
    size_t size;
    uint8_t window[1 << 14];
} spool_cursor;

void spool_cursor_start(spool_cursor *self, const spool *source);
hl_status spool_cursor_read_spilled(spool_cursor *self, uint64_t offset, void *bytes, size_t size);

static inline hl_status spool_cursor_read(spool_cursor *self, uint64_t offset, void *bytes,
                                          size_t size)
{
    const spool *source = self->source;
    if (offset < source->spilled)
        return spool_cursor_read_spilled(self, offset, bytes, size);
    memcpy(bytes, source->buffer + (offset - source->spilled), size);
    return HL_OK;
}

#endif
