/* A transaction's changes to one layer's records, in either format.
 *
 * In format 2 a change rewrites its block, so changes are logged in memory and applied together,
 * block by block. */
#ifndef DATABASE_RECORDS_EDITOR_H
#define DATABASE_RECORDS_EDITOR_H

#include "base/index_map.h"
#include "database/lookup.h"

/* Starts as zero but for stored. */
typedef struct record_editor {
    record_finder stored;
    record_list log;  /* an empty record stands for a removal */
    index_map latest; /* from a key to its last record in the log */
} record_editor;

/* As record_find, with the editor as its context. */
hl_status record_editor_get(void *context, int64_t key, size_t fields, byte_span *record);

/* The key must have no record, or else have been removed. */
hl_status record_editor_put(record_editor *self, hl_point point, byte_span record);
hl_status record_editor_remove(record_editor *self, hl_point point);

bool record_editor_is_full(const record_editor *self);

/* The layer's tree and id index must have the same changes by now. */
hl_status record_editor_flush(record_editor *self, hl_layer *layer);

/* Frees the editor's memory, without flushing. */
void record_editor_release(record_editor *self);

#endif
