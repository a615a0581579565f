#ifndef BASE_UTF8_H
#define BASE_UTF8_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { UTF8_MAX_BYTES = 4 };

/* The bytes of the well-formed character at the start of a terminated string, or 0. */
static inline size_t utf8_length(const char *string)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *text = (const unsigned char *)string;
    if (*text < 0x80)
        return 1;
    if (*text < 0xC0 || *text > 0xF4)
        return 0;
    const size_t length = 2 + (size_t)(*text >= 0xE0) + (size_t)(*text >= 0xF0);
    uint32_t code = *text & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3FU);
    }
    const int surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code < least[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

static inline bool utf8_is_valid(const char *string)
{
    for (size_t length; *string; string += length) {
        length = utf8_length(string);
        if (length == 0)
            return false;
    }
    return true;
}

#endif
