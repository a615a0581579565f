#include "tools/monitor/name_table.h"

#include "base/number.h"
#include "base/random.h"
#include "tools/cli/failure.h"

#include <stdlib.h>
#include <string.h>

#define FIRST_NUMBERED (INT64_C(1) << 62)

enum { SHORT_INTEGER_DIGITS = 18, FIRST_BUCKETS = 64 };

/* Each entry is in two hash chains: one by its name and one by its key. */
enum { BY_NAME, BY_KEY, CHAINS };

struct name_table_entry {
    name_table_entry *next[CHAINS], *next_leaver;
    uint64_t hash[CHAINS];
    int64_t key;
    bool present, is_leaver, is_integer;
    char name[];
};

typedef struct name_table_bucket {
    name_table_entry *first[CHAINS];
} name_table_bucket;

static uint64_t hash_key(int64_t key)
{
    return random_bits(&(random_source){(uint64_t)key});
}

/* FNV-1a, mixed once more for the sake of its low bits. */
static uint64_t hash_name(const char *name)
{
    uint64_t hash = 0xCBF29CE484222325U;
    for (; *name; name++)
        hash = (hash ^ (unsigned char)*name) * 0x100000001B3U;
    return random_bits(&(random_source){hash});
}

static name_table_entry **chain(const name_table *names, size_t which, uint64_t hash)
{
    return &names->buckets[hash & (names->bucket_count - 1)].first[which];
}

static void link_entry(name_table *names, name_table_entry *entry)
{
    for (size_t which = 0; which < CHAINS; which++) {
        name_table_entry **first = chain(names, which, entry->hash[which]);
        entry->next[which] = *first;
        *first = entry;
    }
}

static bool grow(name_table *names)
{
    const name_table old = *names;
    const size_t count = old.bucket_count ? 2 * old.bucket_count : FIRST_BUCKETS;
    name_table_bucket *buckets = calloc(count, sizeof *buckets);
    if (!buckets)
        return REFUSE_MEMORY();
    names->buckets = buckets;
    names->bucket_count = count;
    for (size_t i = 0; i < old.bucket_count; i++)
        for (name_table_entry *entry = old.buckets[i].first[BY_NAME], *next; entry; entry = next) {
            next = entry->next[BY_NAME];
            link_entry(names, entry);
        }
    free(old.buckets);
    return true;
}

static bool read_integer(const char *name, int64_t *value)
{
    const char *const digits = name + (*name == '-'), *at = digits;
    int64_t magnitude = 0;
    for (; *at >= '0' && *at <= '9' && at - digits < SHORT_INTEGER_DIGITS; at++)
        magnitude = 10 * magnitude + (*at - '0');
    if (!*at && at > digits) {
        *value = digits > name ? -magnitude : magnitude;
        return *digits != '0' || at == name + 1;
    }
    if (at - digits < SHORT_INTEGER_DIGITS || !number_is_plain_integer(name))
        return false;
    *value = strtoll(name, NULL, 10);
    return true;
}

bool name_table_find(name_table *names, const char *name, name_table_place *place)
{
    *place = (name_table_place){0};
    const bool is_integer = read_integer(name, &place->key);
    if (is_integer && place->key < FIRST_NUMBERED)
        return true;
    if (names->count == names->bucket_count && !grow(names))
        return false;
    const uint64_t hash = hash_name(name);
    for (name_table_entry *entry = *chain(names, BY_NAME, hash); entry;
         entry = entry->next[BY_NAME])
        if (entry->hash[BY_NAME] == hash && strcmp(entry->name, name) == 0) {
            *place = (name_table_place){entry->key, entry};
            return true;
        }
    const size_t size = strlen(name) + 1;
    name_table_entry *entry = malloc(sizeof *entry + size);
    if (!entry)
        return REFUSE_MEMORY();
    const int64_t key = FIRST_NUMBERED + names->numbered++;
    *entry =
        (name_table_entry){.hash = {hash, hash_key(key)}, .key = key, .is_integer = is_integer};
    memcpy(entry->name, name, size);
    link_entry(names, entry);
    names->count++;
    *place = (name_table_place){key, entry};
    name_table_mark(names, *place, false);
    return true;
}

void name_table_mark(name_table *names, name_table_place place, bool present)
{
    name_table_entry *entry = place.entry;
    if (!entry)
        return;
    entry->present = present;
    if (!present && !entry->is_leaver) {
        entry->is_leaver = true;
        entry->next_leaver = names->removed;
        names->removed = entry;
    }
}

void name_table_sweep(name_table *names)
{
    while (names->removed) {
        name_table_entry *entry = names->removed;
        names->removed = entry->next_leaver;
        entry->is_leaver = false;
        if (entry->present)
            continue;
        for (size_t which = 0; which < CHAINS; which++) {
            name_table_entry **link = chain(names, which, entry->hash[which]);
            while (*link != entry)
                link = &(*link)->next[which];
            *link = entry->next[which];
        }
        names->count--;
        free(entry);
    }
}

name_table_label name_table_label_of(const name_table *names, int64_t key)
{
    if (key < FIRST_NUMBERED)
        return (name_table_label){NULL, key};
    const name_table_entry *entry = *chain(names, BY_KEY, hash_key(key));
    while (entry->key != key)
        entry = entry->next[BY_KEY];
    return entry->is_integer ? (name_table_label){NULL, strtoll(entry->name, NULL, 10)}
                             : (name_table_label){entry->name, key};
}

void name_table_free(name_table *names)
{
    for (size_t i = 0; i < names->bucket_count; i++)
        for (name_table_entry *entry = names->buckets[i].first[BY_NAME], *next; entry;
             entry = next) {
            next = entry->next[BY_NAME];
            free(entry);
        }
    free(names->buckets);
    *names = (name_table){0};
}
