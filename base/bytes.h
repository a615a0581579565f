/* Byte strings: building them, and taking them apart without reading past the end. */
#ifndef BASE_BYTES_H
#define BASE_BYTES_H

#include "base/memory.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "pages are read in place");

typedef ARRAY(uint8_t) byte_buffer;

hl_status bytes_append(byte_buffer *buffer, const void *bytes, size_t size);
hl_status bytes_append_text(byte_buffer *buffer, const char *text); /* with its NUL */
hl_status bytes_append_varint(byte_buffer *buffer, uint64_t value);

typedef struct byte_span {
    const uint8_t *bytes;
    size_t size;
} byte_span;

/* Each takes from the front of the span, or returns false. */
bool bytes_take(byte_span *span, void *out, size_t size);
bool bytes_take_span(byte_span *span, uint64_t size, byte_span *taken);
bool bytes_take_text(byte_span *span, const char **text);
bool bytes_take_varint(byte_span *span, uint64_t *value);

/* zlib's CRC-32, continued from crc (0 to start). */
uint32_t bytes_crc(uint32_t crc, const void *bytes, size_t size);

#endif
