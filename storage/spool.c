#include "storage/spool.h"

#include "base/memory.h"

spool spool_make(const char *directory, size_t memory)
{
    return (spool){.directory = directory, .most = memory};
}

static hl_status spill(spool *self)
{
    if (!self->spill.path)
        TRY(file_open_temporary(&self->spill, self->directory));
    TRY(file_write(&self->spill, self->spilled, self->buffer, self->buffered));
    self->spilled += self->buffered;
    self->buffered = 0;
    return HL_OK;
}

static hl_status grow(spool *self)
{
    const size_t capacity = mem_next_capacity(self->capacity, self->most, 1);
    uint8_t *buffer = mem_extend(self->buffer, self->capacity, capacity);
    if (!buffer)
        return HL_NO_MEMORY;
    self->buffer = buffer;
    self->capacity = capacity;
    return HL_OK;
}

hl_status spool_append_in_parts(spool *self, const void *bytes, size_t size)
{
    /* Even an empty append makes the buffer, so that reading nothing has somewhere to point. */
    if (!self->buffer)
        TRY(grow(self));
    for (size_t done = 0; done < size;) {
        if (self->buffered == self->capacity)
            TRY(self->capacity < self->most ? grow(self) : spill(self));
        const size_t part = MIN(size - done, self->capacity - self->buffered);
        memcpy(self->buffer + self->buffered, (const uint8_t *)bytes + done, part);
        self->buffered += part;
        done += part;
    }
    return HL_OK;
}

/* The offset must be in the spilled part; the bytes may run on into the buffer. */
static hl_status spool_read(const spool *self, uint64_t offset, void *bytes, size_t size)
{
    const size_t from_file = MIN(size, self->spilled - offset);
    TRY(file_read(&self->spill, offset, bytes, from_file));
    if (from_file < size)
        memcpy((uint8_t *)bytes + from_file, self->buffer, size - from_file);
    return HL_OK;
}

void spool_clear(spool *self)
{
    file_close(&self->spill);
    mem_release(self->buffer, self->capacity);
    *self = spool_make(self->directory, self->most);
}

void spool_cursor_start(spool_cursor *self, const spool *source)
{
    self->source = source;
    self->start = 0;
    self->size = 0;
}

hl_status spool_cursor_read_spilled(spool_cursor *self, uint64_t offset, void *bytes, size_t size)
{
    const uint64_t end = self->start + self->size;
    if (offset < self->start || offset + size > end) {
        const bool in_order = offset + size >= self->start && offset <= end + sizeof self->window;
        if (!in_order || size > sizeof self->window) {
            self->start = offset + size;
            self->size = 0;
            return spool_read(self->source, offset, bytes, size);
        }
        self->start = offset;
        self->size = MIN(sizeof self->window, spool_size(self->source) - offset);
        TRY(spool_read(self->source, offset, self->window, self->size));
    }
    memcpy(bytes, self->window + (offset - self->start), size);
    return HL_OK;
}
