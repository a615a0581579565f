/* A sequence of numbers that takes no room while it is an arithmetic progression, as ids and line
 * numbers mostly are. From the first that breaks the progression, the numbers go to a spool. */
#ifndef STORAGE_SERIES_H
#define STORAGE_SERIES_H

#include "storage/spool.h"

typedef struct series {
    uint64_t first, step; /* the arithmetic wraps, so signed numbers work too */
    uint64_t regular, count;
    spool rest;
    spool_cursor cursor;
} series;

/* The series must not be moved afterwards. */
void series_open(series *self, const char *directory, size_t memory);
void series_close(series *self);

static inline hl_status series_append(series *self, uint64_t value)
{
    if (self->count == 0)
        self->first = value;
    if (self->count == 1)
        self->step = value - self->first;
    if (self->regular == self->count && value == self->first + self->count * self->step)
        self->regular++;
    else
        TRY(spool_append(&self->rest, &value, sizeof value));
    self->count++;
    return HL_OK;
}

/* Reading in order is fastest. */
static inline hl_status series_read(series *self, uint64_t position, uint64_t *value)
{
    *value = self->first + position * self->step;
    if (position < self->regular)
        return HL_OK;
    return spool_cursor_read(&self->cursor, (position - self->regular) * sizeof *value, value,
                             sizeof *value);
}

#endif
