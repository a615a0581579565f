/* A copy of a table's first records, from which its delimiter and first row are worked out. */
#ifndef FORMATS_READ_SAMPLE_H
#define FORMATS_READ_SAMPLE_H

#include "formats/read/rows.h"

enum { SAMPLE_RECORDS = 256 };

typedef struct record {
    field *fields;
    size_t count;
    uint64_t line;
    comment_mark comment;
} record;

typedef struct sample {
    char delimiter[UTF8_MAX_BYTES + 1];
    record records[SAMPLE_RECORDS];
    size_t count;
    size_t first;  /* the header or the first row, below any titles; count if there is none */
    bool declared; /* the first line is "sep=" */
    size_t score;  /* how well the delimiter fits */
    char *text;
} sample;

/* Consumes nothing. Call sample_free whatever it returns. */
bool sample_take(sample *self, stream *in, const row_options *options);
void sample_free(sample *self);

#endif
