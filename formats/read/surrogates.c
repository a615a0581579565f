#include "formats/read/surrogates.h"

#include <string.h>

enum { ESCAPE_BYTES = SURROGATE_PAIR_BYTES / 2 };

/* The second hexadecimal digit tells the halves apart. */
static bool is_half(const char *json, size_t left, const char *digits)
{
    return left >= ESCAPE_BYTES && json[0] == '\\' && json[1] == 'u' &&
           (json[2] == 'd' || json[2] == 'D') && json[3] && strchr(digits, json[3]);
}

size_t surrogates_mark(char *json, size_t size, bool last)
{
    for (size_t done = 0; done < size;) {
        char *escape = memchr(json + done, '\\', size - done);
        if (!escape)
            break;
        done = (size_t)(escape - json);
        const size_t left = size - done;
        if (left < SURROGATE_PAIR_BYTES && !last)
            return done;
        const bool high = is_half(escape, left, "89abAB");
        const bool paired = high && is_half(escape + ESCAPE_BYTES, left - ESCAPE_BYTES, "cdefCDEF");
        if (high && !paired)
            escape[3] = 'c';
        done += paired ? SURROGATE_PAIR_BYTES : 2;
    }
    return size;
}

bool surrogates_found(const char *text, size_t length)
{
    for (size_t i = 0; i + 1 < length; i++)
        if ((unsigned char)text[i] == 0xED && (unsigned char)text[i + 1] >= 0xA0)
            return true;
    return false;
}
