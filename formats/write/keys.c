#include "formats/write/keys.h"

#include <search.h>
#include <stdlib.h>

#define KEY_END "\":"

typedef struct key_list {
    struct hsearch_data by_key; /* each entry's data is the last number that its name was given */
} key_list;

static ENTRY *find(key_list *list, const char *key)
{
    ENTRY *entry;
    return hsearch_r((ENTRY){.key = (char *)key}, FIND, &entry, &list->by_key) ? entry : NULL;
}

/* Two names never give the same numbered one, so only the list's own are in the way. */
static void add_distinct(key_list *list, const char *key, buffer *out)
{
    const ENTRY *entry = find(list, key);
    size_t *number = entry->data;
    const size_t start = out->size;
    if (*number == 0) {
        *number = 1;
        buffer_add_text(out, key);
    } else {
        do {
            out->size = start;
            buffer_add(out, key, strlen(key) - strlen(KEY_END));
            buffer_format(out, "_%zu" KEY_END, ++*number);
        } while (*buffer_string(out) && !out->failed && find(list, out->data + start));
    }
    buffer_add_char(out, '\0');
}

void keys_make_distinct(buffer *keys)
{
    size_t count = 0;
    for (size_t at = 0; at < keys->size && !keys->failed; at += strlen(keys->data + at) + 1)
        count++;
    if (count == 0)
        return;
    key_list list = {0};
    size_t *numbers = calloc(count, sizeof *numbers);
    buffer out = {.failed = !numbers || !hcreate_r(2 * count, &list.by_key)};
    for (size_t i = 0, at = 0; i < count && !out.failed; i++, at += strlen(keys->data + at) + 1) {
        ENTRY *entry;
        out.failed = !hsearch_r((ENTRY){keys->data + at, &numbers[i]}, ENTER, &entry, &list.by_key);
    }
    for (size_t at = 0; at < keys->size && !out.failed; at += strlen(keys->data + at) + 1)
        add_distinct(&list, keys->data + at, &out);
    hdestroy_r(&list.by_key);
    free(numbers);
    buffer_free(keys);
    *keys = out;
}
