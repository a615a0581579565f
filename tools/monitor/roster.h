/* The names of users or of queries, and the keys that the library knows them by.
 * A plain integer below 2^62 is its own key and takes no memory. Other names are numbered on from
 * there as they appear. Start from {0}. */
#ifndef TOOLS_MONITOR_ROSTER_H
#define TOOLS_MONITOR_ROSTER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct roster_entry roster_entry;

typedef struct roster {
    struct roster_bucket *buckets;
    size_t bucket_count, count;
    int64_t numbered;
    roster_entry *leavers; /* those that may be absent */
} roster;

typedef struct roster_place {
    int64_t key;
    roster_entry *entry; /* NULL for a name that is its own key */
} roster_place;

/* A new name starts as absent. False only if memory ran out. */
bool roster_find(roster *names, const char *name, roster_place *place);
void roster_mark(roster *names, roster_place place, bool present);

/* Forgets the absent names. Until then one that comes back has its old key. */
void roster_sweep(roster *names);

typedef struct roster_label {
    const char *text; /* NULL for a plain integer */
    int64_t number;   /* that integer, or else the order of appearance */
} roster_label;

/* The key must be of a name that has not been forgotten. */
roster_label roster_label_of(const roster *names, int64_t key);
void roster_free(roster *names);

#endif
