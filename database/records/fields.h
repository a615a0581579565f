/* Reads chosen fields of many points' records, in either format. */
#ifndef DATABASE_RECORDS_FIELDS_H
#define DATABASE_RECORDS_FIELDS_H

#include "database/lookup.h"

typedef struct field_request {
    const hl_layer *layer;
    const hl_point *points; /* one whose location is wrong is found by its key, more slowly */
    size_t count;
    bool keys_only; /* no location is known */
    const size_t *fields;
    size_t field_count;
} field_request;

/* Starts as zero, and keeps nothing of one request for the next but its memory. */
typedef struct field_reader {
    byte_buffer text;
    ARRAY(size_t) starts; /* in text; those of a point's fields are side by side */
    ARRAY(positioned) order, strays;
    ARRAY(uint32_t) rows;
    ARRAY(size_t) copied, owners;
    block_reader block;
} field_reader;

/* Reads each block once. HL_NOT_FOUND: an unknown key. */
hl_status fields_read(field_reader *self, pager *pages, const field_request *request);
void field_reader_release(field_reader *self);

static inline const char *field_text(const field_reader *self, size_t index)
{
    return (const char *)self->text.items + self->starts.items[index];
}

#endif
