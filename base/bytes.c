#include "base/bytes.h"

#include <string.h>
#include <zlib.h>

hl_status bytes_append(byte_buffer *buffer, const void *bytes, size_t size)
{
    if (size == 0)
        return HL_OK;
    TRY(ARRAY_RESERVE(*buffer, buffer->count + size));
    memcpy(buffer->items + buffer->count, bytes, size);
    buffer->count += size;
    return HL_OK;
}

hl_status bytes_append_text(byte_buffer *buffer, const char *text)
{
    return bytes_append(buffer, text, strlen(text) + 1);
}

hl_status bytes_append_varint(byte_buffer *buffer, uint64_t value)
{
    uint8_t encoded[10];
    size_t size = 0;
    for (; value >= 0x80; value >>= 7)
        encoded[size++] = (uint8_t)(value | 0x80);
    encoded[size++] = (uint8_t)value;
    return bytes_append(buffer, encoded, size);
}

bool bytes_take_span(byte_span *span, uint64_t size, byte_span *taken)
{
    if (size > span->size)
        return false;
    *taken = (byte_span){span->bytes, size};
    if (size > 0)
        *span = (byte_span){span->bytes + size, span->size - size};
    return true;
}

bool bytes_take(byte_span *span, void *out, size_t size)
{
    byte_span taken;
    if (!bytes_take_span(span, size, &taken))
        return false;
    if (size > 0)
        memcpy(out, taken.bytes, size);
    return true;
}

bool bytes_take_text(byte_span *span, const char **text)
{
    const uint8_t *end = span->size > 0 ? memchr(span->bytes, '\0', span->size) : NULL;
    byte_span taken;
    *text = (const char *)span->bytes;
    return end && bytes_take_span(span, (size_t)(end - span->bytes) + 1, &taken);
}

bool bytes_take_varint(byte_span *span, uint64_t *value)
{
    *value = 0;
    for (unsigned shift = 0; shift < 64 && span->size > 0; shift += 7) {
        const uint8_t byte = *span->bytes++;
        span->size--;
        *value |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return true;
    }
    return false;
}

uint32_t bytes_crc(uint32_t crc, const void *bytes, size_t size)
{
    return size == 0 ? crc : (uint32_t)crc32_z(crc, bytes, size);
}
