#include "storage/series.h"

void series_open(series *self, const char *directory, size_t memory)
{
    *self = (series){.rest = spool_make(directory, memory)};
    spool_cursor_start(&self->cursor, &self->rest);
}

void series_close(series *self)
{
    spool_clear(&self->rest);
}
