#include "formats/read/decoder.h"

#include "base/failure.h"
#include "base/memory.h"
#include "base/utf8.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

static bool use_encoding(decoder *self, const char *encoding)
{
    self->encoding = encoding;
    if (strcasecmp(encoding, "UTF-8") == 0 || strcasecmp(encoding, "UTF8") == 0)
        return true;
    self->converter = iconv_open("UTF-8", encoding);
    self->converts = (intptr_t)self->converter != -1;
    return self->converts ||
           failed_by_usage(
               FAIL(HL_INVALID,
                    "unknown encoding '%s'; the `encoding` option takes a name from 'iconv -l'",
                    encoding));
}

/* Digits and punctuation leave every other byte of UTF-16 zero. */
static const char *unmarked_utf16(const char *at, const char *end)
{
    enum { MOST_PAIRS = 2048 };
    size_t zeros[2] = {0}, pairs = 0;
    for (; end - at >= 2 && pairs < MOST_PAIRS; at += 2, pairs++) {
        zeros[0] += !at[0] && at[1];
        zeros[1] += at[0] && !at[1];
    }
    if (zeros[0] > pairs / 2)
        return "UTF-16BE";
    return zeros[1] > pairs / 2 ? "UTF-16LE" : NULL;
}

bool decoder_open(decoder *self, const char *encoding, char **at, const char *end)
{
    static const struct {
        const char *bytes, *encoding;
        ptrdiff_t length;
    } marks[] = {{"\xEF\xBB\xBF", "UTF-8", 3},
                 {"\xFF\xFE\0\0", "UTF-32LE", 4},
                 {"\0\0\xFE\xFF", "UTF-32BE", 4},
                 {"\xFF\xFE", "UTF-16LE", 2},
                 {"\xFE\xFF", "UTF-16BE", 2}};
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        if (end - *at >= marks[i].length &&
            memcmp(*at, marks[i].bytes, (size_t)marks[i].length) == 0) {
            *at += marks[i].length;
            return use_encoding(self, marks[i].encoding);
        }
    }
    if (!encoding || (strcasecmp(encoding, "UTF-16") == 0 && unmarked_utf16(*at, end)))
        encoding = unmarked_utf16(*at, end);
    return !encoding || use_encoding(self, encoding);
}

static size_t ascii_length(const char *text, size_t size)
{
    size_t length = 0;
    for (uint64_t words[4]; size - length >= sizeof words; length += sizeof words) {
        memcpy(words, text + length, sizeof words);
        if ((words[0] | words[1] | words[2] | words[3]) & 0x8080808080808080U)
            break;
    }
    while (length < size && (unsigned char)text[length] < 0x80)
        length++;
    return length;
}

/* A code page seldom forms a UTF-8 sequence by chance, so the majority decides. */
static bool choose_encoding(decoder *self, const char *at, const char *end)
{
    ptrdiff_t balance = 0;
    while (at < end) {
        const size_t length = utf8_length(at);
        balance += (length > 1) - (length == 0);
        at += length ? length : 1;
    }
    self->assumed = balance < 0;
    return use_encoding(self, self->assumed ? "Windows-1252" : "UTF-8");
}

static bool convert(decoder *self, char **at, const char *end, bool last, char **out,
                    const char *out_end)
{
    size_t left = (size_t)(end - *at), room = (size_t)(out_end - *out);
    self->unflushed = true;
    if (iconv(self->converter, at, &left, out, &room) == (size_t)-1)
        return errno == E2BIG || (errno == EINVAL && !last);
    if (last)
        self->unflushed = iconv(self->converter, NULL, NULL, out, &room) == (size_t)-1;
    return !last || !self->unflushed || errno == E2BIG;
}

bool decoder_run(decoder *self, char **at, const char *end, bool last, char **out,
                 const char *out_end)
{
    while (!self->converts) {
        const ptrdiff_t left = end - *at, room = out_end - *out;
        size_t length = ascii_length(*at, (size_t)(left < room ? left : room));
        if (length == 0) {
            if (left == 0 || room < UTF8_MAX_BYTES || (left < UTF8_MAX_BYTES && !last))
                return true;
            if (!self->encoding) {
                if (!choose_encoding(self, *at, end))
                    return false;
                continue;
            }
            length = utf8_length(*at);
            if (length == 0)
                return false;
        }
        memcpy(*out, *at, length);
        *at += length;
        *out += length;
    }
    return convert(self, at, end, last, out, out_end);
}

void decoder_close(decoder *self)
{
    if (self->converts)
        iconv_close(self->converter);
}
