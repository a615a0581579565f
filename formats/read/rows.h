/* Points from a file of any format that the library reads. */
#ifndef FORMATS_READ_ROWS_H
#define FORMATS_READ_ROWS_H

#include "formats/read/records.h"

typedef hl_input_options row_options;

enum { TALLY_LINES = 5 };

typedef struct row_tally {
    uint64_t count, lines[TALLY_LINES]; /* the first ones */
} row_tally;

static inline void tally_add(row_tally *tally, uint64_t line)
{
    if (tally->count < TALLY_LINES)
        tally->lines[tally->count] = line;
    tally->count++;
}

typedef struct hl_input {
    stream in;
    const char *const *columns; /* besides the id and the coordinates */
    size_t column_count;
    const char *detected_id; /* the id column, if it was taken only for its name */
    const char *choice;      /* which columns are used, in words */
    hl_metric metric;        /* that the file suggests */
    bool metric_by_range;    /* only by the size of its numbers */
    const char *warning;     /* about the choice, or NULL */
    const char *unit;        /* what hl_row.line counts: "line", unless the format sets another */

    hl_row_policy policy;
    uint64_t number;                         /* of the last row, from 1, counting skipped ones */
    row_tally no_coordinates, bad, comments; /* skipped; comments include titles */
    char first_fault[256];                   /* of the bad rows */

    /* For the public functions. */
    hl_row row;
    hl_load_report loaded;
    bool metric_guessed; /* a load relied on metric_by_range */
    bool id_is_ordinary; /* an insertion put detected_id in an ordinary column */

    const struct row_format *format;
    void *state; /* the format's */
} row_source;

typedef struct row_format {
    bool (*recognises)(const stream *in); /* by the name and the first window; NULL: anything */
    bool (*open)(row_source *source, const row_options *options);
    /* Sets row->line also for a row that is bad or has no coordinates, and counts neither. */
    read_result (*next)(row_source *source, hl_row *row);
    void (*close)(row_source *source); /* also after open failed */
} row_format;

extern const row_format delimited_format;

/* Call rows_close whatever it returns, and do not move the source in between. */
bool rows_open(row_source *source, const char *path, const row_options *options);

/* Gives READ_OK, READ_END or READ_FAILED. The row's strings are valid until the next call. */
read_result rows_next(row_source *source, hl_row *row);

/* Puts the file and the place before the recorded failure. Returns false. */
bool rows_fail(const row_source *source, uint64_t line);

/* For a row that was refused with the recorded failure: counts it if bad rows are skipped, and is
 * otherwise as rows_fail. */
bool rows_reject(row_source *source, uint64_t line);

/* Tells the notice callback what was assumed and what was skipped. */
void rows_report(const row_source *source);
void rows_close(row_source *source);

#endif
