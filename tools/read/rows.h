/* Points from a file of any format that the program reads. */
#ifndef TOOLS_READ_ROWS_H
#define TOOLS_READ_ROWS_H

#include "hinterland.h"
#include "tools/read/records.h"

/* Columns are header names or numbers from 1; NULL finds them. */
typedef struct row_options {
    const char *x, *y, *id;
    char delimiter;
} row_options;

typedef struct row_source {
    stream in;
    const char *const *columns; /* besides the id and the coordinates */
    size_t column_count;
    const char *detected_id; /* the id column, if it was taken only for its name */
    const char *choice;      /* which columns are used, in words */

    const struct row_format *format;
    void *state; /* the format's */
} row_source;

typedef struct row_format {
    bool (*recognises)(const stream *in); /* by the name and the first window; NULL: anything */
    bool (*open)(row_source *source, const row_options *options);
    read_result (*next)(row_source *source, hl_row *row);
    void (*close)(row_source *source); /* also after open failed */
} row_format;

extern const row_format delimited_format;

/* Call rows_close whatever it returns, and do not move the source in between. */
bool rows_open(row_source *source, const char *path, const row_options *options);

/* The row's strings are valid until the next call. */
static inline read_result rows_next(row_source *source, hl_row *row)
{
    return source->format->next(source, row);
}

void rows_close(row_source *source);

#endif
