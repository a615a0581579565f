#include "database/ids.h"

#include <string.h>

#include "base/random.h"

bool id_parse_integer(const char *text, int64_t *value)
{
    const bool negative = *text == '-';
    const char *digits = text + negative;
    uint64_t magnitude = 0;
    size_t length = 0;
    for (; length < 19 && digits[length] >= '0' && digits[length] <= '9'; length++)
        magnitude = magnitude * 10 + (uint64_t)(digits[length] - '0');
    if (length == 0 || digits[length] != '\0' || (digits[0] == '0' && (length > 1 || negative)) ||
        magnitude > (uint64_t)INT64_MAX + negative)
        return false;
    *value = (int64_t)(negative ? 0 - magnitude : magnitude);
    return true;
}

size_t id_format(int64_t value, char text[INTEGER_TEXT_BYTES])
{
    char reversed[INTEGER_TEXT_BYTES];
    size_t digits = 0, length = 0;
    uint64_t magnitude = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
    do
        reversed[digits++] = (char)('0' + magnitude % 10);
    while (magnitude /= 10);
    if (value < 0)
        text[length++] = '-';
    while (digits > 0)
        text[length++] = reversed[--digits];
    text[length] = '\0';
    return length;
}

int64_t name_bucket(const char *text)
{
    uint64_t hash = UINT64_C(0xcbf29ce484222325); /* FNV-1a */
    for (; *text; text++)
        hash = (hash ^ (uint8_t)*text) * UINT64_C(0x100000001b3);
    return (int64_t)(mix_bits(hash) & ~(uint64_t)(NAME_BUCKET_SIZE - 1));
}

hl_status name_find(pager *pages, const btree *names, record_source source, void *context,
                    const char *text, name_search *out)
{
    const int64_t first = name_bucket(text), last = first + (NAME_BUCKET_SIZE - 1);
    *out = (name_search){.slot = first};
    for (int64_t from = first;;) {
        btree_entry entry;
        bool found;
        TRY(btree_seek(pages, names, from, HL_ROLE_IDS, &entry, &found));
        if (!found || entry.key > last)
            return HL_OK;
        byte_span record;
        TRY(source(context, (int64_t)entry.value, 1, &record));
        if (strcmp((const char *)record.bytes, text) == 0) {
            *out = (name_search){true, (int64_t)entry.value, entry.key};
            return HL_OK;
        }
        if (entry.key == last)
            return FAIL(HL_INVALID, "too many ids have the same hash as %s", text);
        from = entry.key + 1;
        if (entry.key == out->slot)
            out->slot = from;
    }
}
