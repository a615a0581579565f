/* From an id to a key, and from a key to its point and its record. */
#ifndef DATABASE_LOOKUP_H
#define DATABASE_LOOKUP_H

#include "database/ids.h"
#include "database/layer.h"
#include "database/records.h"
#include "database/records/block.h"

/* A cursor for reading the records of a layer of format 1. */
record_cursor layer_records(pager *pages, const hl_layer *layer);

/* Whether a record has as many strings as the layer's records have. */
bool record_fits(const hl_layer *layer, byte_span record);

/* An integer id gives its key without a look at the layer, so the key may still be unknown. */
hl_status key_of_id(pager *pages, const hl_layer *layer, const char *id, int64_t *key);

/* Finds the leaf that has the key, and its slot there. HL_NOT_FOUND: the key is unknown. */
hl_status locate_key(pager *pages, const hl_layer *layer, int64_t key, node *leaf, size_t *slot);

hl_status point_of_key(pager *pages, const hl_layer *layer, int64_t key, hl_point *point);

/* The same for a key that the layer refers to, so that an unknown one is damage. */
hl_status point_of_stored_key(pager *pages, const hl_layer *layer, int64_t key, hl_point *point);

/* Reads single records, in either format. */
typedef struct record_finder {
    pager *pages;
    const hl_layer *layer;
    record_cursor cursor; /* in format 1 */
    block_reader block;
    byte_buffer text;
} record_finder;

record_finder record_finder_make(pager *pages, const hl_layer *layer);

/* Frees the finder's memory. It can still be used. */
void record_finder_release(record_finder *self);

/* A record_source, with a finder as its context. The record is valid until the next call. */
hl_status record_find(void *context, int64_t key, size_t fields, byte_span *record);

hl_status missing_record(int64_t key);
hl_status unknown_id(const hl_layer *layer, const char *id);
hl_status unknown_key(const hl_layer *layer, int64_t key);

#endif
