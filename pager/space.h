/* A writer's allocator of physical pages. */
#ifndef PAGER_SPACE_H
#define PAGER_SPACE_H

#include "pager/snapshot.h"

typedef enum physical_state {
    PHYSICAL_TAKEN,     /* in use, or free but still visible to some reader */
    PHYSICAL_AVAILABLE, /* free, and in no snapshot that has a read lock */
    PHYSICAL_RELEASED   /* freed by this transaction, and so still part of the last commit */
} physical_state;

typedef struct file_space {
    ARRAY(uint8_t) states;   /* a physical_state for each physical page */
    size_t lowest_available; /* none lies below this */
    uint64_t oldest_reader;
} file_space;

hl_status space_open(file_space *self, const snapshot *base, uint64_t oldest_reader);
void space_close(file_space *self);

/* Allocates the lowest available physical page, or a new one at the end of the file. */
hl_status space_take(file_space *self, uint32_t *physical);
void space_give_back(file_space *self, uint32_t physical, physical_state state);

/* Writes next's free list and length, leaving out available pages at the end of the file. */
hl_status space_record(file_space *self, const snapshot *base, snapshot *next);

#endif
