/* External sorting, in bounded memory, of strings of bytes by their distinct positions. */
#ifndef DATABASE_RECORDS_RECORD_SORTER_H
#define DATABASE_RECORDS_RECORD_SORTER_H

#include "base/bytes.h"
#include "database/records/position.h"
#include "storage/sorter.h"

typedef struct record_sorter record_sorter;

hl_status record_sorter_open(workspace space, record_sorter **out);
hl_status record_sorter_add(record_sorter *self, curve_position at, byte_span record);

/* Gives the records in order, each valid until the next call. No adding after this. */
hl_status record_sorter_next(record_sorter *self, curve_position *at, byte_span *record,
                             bool *found);
void record_sorter_close(record_sorter *self);

#endif
