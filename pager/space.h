/* A writer's account of the page file's free places. */
#ifndef PAGER_SPACE_H
#define PAGER_SPACE_H

#include "pager/snapshot.h"

typedef enum physical_state {
    PHYSICAL_TAKEN,     /* in use, or free but still visible to some reader */
    PHYSICAL_AVAILABLE, /* no snapshot that anyone holds can see it */
    PHYSICAL_RELEASED   /* freed by this transaction, and so still part of the last commit */
} physical_state;

typedef struct file_space {
    ARRAY(uint8_t) places;   /* a place_state for each physical page */
    size_t lowest_available; /* none lies below this */
    uint64_t oldest_reader;
} file_space;

hl_status space_open(file_space *self, const snapshot *base, uint64_t oldest_reader);
void space_close(file_space *self);

/* The lowest available place, or a new one at the end of the file. */
hl_status space_take(file_space *self, uint32_t *physical);
void space_give_back(file_space *self, uint32_t physical, physical_state state);

/* Writes next's free list and length, leaving out available places at the end of the file. */
hl_status space_record(file_space *self, const snapshot *base, snapshot *next);

#endif
