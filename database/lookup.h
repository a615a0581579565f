/* From an id to a key, and from a key to its point. */
#ifndef DATABASE_LOOKUP_H
#define DATABASE_LOOKUP_H

#include "database/ids.h"
#include "database/layer.h"

/* A cursor for reading the layer's records. */
record_cursor layer_records(pager *pages, const hl_layer *layer);

/* Whether a record has as many strings as the layer's records have. */
bool record_fits(const hl_layer *layer, byte_span record);

/* An integer id gives its key without a look at the layer, so the key may still be unknown. */
hl_status key_of_id(pager *pages, const hl_layer *layer, const char *id, int64_t *key);

/* Finds the leaf that has the key, and its slot there. HL_NOT_FOUND: the key is unknown. */
hl_status locate_key(pager *pages, const hl_layer *layer, int64_t key, node *leaf, size_t *slot);

hl_status unknown_id(const hl_layer *layer, const char *id);
hl_status unknown_key(const hl_layer *layer, int64_t key);

#endif
