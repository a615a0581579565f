/* The names of users or of queries, and the keys that the library knows them by.
 * A plain integer below 2^62 is its own key and takes no memory. Other names are numbered on from
 * there as they appear. Start from {0}. */
#ifndef TOOLS_MONITOR_NAME_TABLE_H
#define TOOLS_MONITOR_NAME_TABLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct name_table_entry name_table_entry;

typedef struct name_table {
    struct name_table_bucket *buckets;
    size_t bucket_count, count;
    int64_t numbered;
    name_table_entry *removed; /* entries that were removed, and may have been added again */
} name_table;

typedef struct name_table_place {
    int64_t key;
    name_table_entry *entry; /* NULL for a name that is its own key */
} name_table_place;

/* A new name starts as absent. False only if memory ran out. */
bool name_table_find(name_table *names, const char *name, name_table_place *place);
void name_table_mark(name_table *names, name_table_place place, bool present);

/* Forgets the absent names. Until then one that comes back has its old key. */
void name_table_sweep(name_table *names);

typedef struct name_table_label {
    const char *text; /* NULL for a plain integer */
    int64_t number;   /* that integer, or else the order of appearance */
} name_table_label;

/* The key must be of a name that has not been forgotten. */
name_table_label name_table_label_of(const name_table *names, int64_t key);
void name_table_free(name_table *names);

#endif
