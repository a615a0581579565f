/* Hinterland's formats: reading files of points, loading them into layers, and writing tables.
 *
 * An hl_input reads delimited text, GeoJSON, a Shapefile or DIMACS coordinates, and recognises
 * each by its content. All but a Shapefile may be gzip. An hl_output writes CSV, JSON or GeoJSON.
 *
 * Caveats
 * - A handle belongs to one thread at a time.
 * - Start an options structure from zero and set its size: {.size = sizeof options}. Zero means
 *   the default. Later releases add members only at the end. A structure larger than this
 *   library knows gives HL_UNSUPPORTED, unless the extra bytes are zero.
 * - The library never prints, exits or handles signals. A function that fails returns a status
 *   other than HL_OK and leaves a one-line message for hl_formats_last_error(). Any function that
 *   returns a status can return HL_IO or HL_NO_MEMORY, or HL_STOPPED if a callback returns false.
 * - A callback must not use the handle that called it.
 */
#ifndef HINTERLAND_FORMATS_H
#define HINTERLAND_FORMATS_H

#include "hinterland.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The message of this thread's last failure in a function of this header, also when the cause was
 * in the database. Valid until the thread's next call of one of them. */
const char *hl_formats_last_error(void);

/* ---- Reading ---- */

typedef struct hl_input hl_input;

typedef enum hl_row_policy {
    HL_ROWS_USUAL,   /* skip rows without coordinates, refuse bad ones */
    HL_ROWS_STRICT,  /* refuse both */
    HL_ROWS_SKIP_BAD /* skip both */
} hl_row_policy;

typedef enum hl_notice_kind {
    HL_NOTICE_NOTE,   /* what was done, such as the rows that were skipped */
    HL_NOTICE_WARNING /* a guess or a finding that the user should check */
} hl_notice_kind;

typedef struct hl_input_options {
    size_t size;
    /* Columns, by name or by number from 1; NULL: detected. geometry is a column of POINT (x y) or
     * (lat, lon), and excludes x and y. */
    const char *x, *y, *geometry, *id;
    const char *delimiter; /* one character; " " is any run of blanks; NULL: detected */
    const char *encoding;  /* as iconv names it; NULL: detected */
    hl_row_policy policy;

    /* Each callback may be NULL. notice is called by hl_input_open and hl_input_report. */
    void (*notice)(void *context, hl_notice_kind kind, const char *text);
    /* Called now and then while "parsing", "reading", "building" or "inserting". done is from 0 to
     * 1, or negative if unknown; rows is 0 while building. Return false to stop. */
    bool (*progress)(void *context, const char *activity, double done, uint64_t rows);
    /* Called before each read that may block, so that the host can poll the descriptor and heed
     * its signals. Return false to stop. */
    bool (*wait)(void *context, int descriptor);
    void *context;
} hl_input_options;

/* Opens a file, or standard input for "-", and finds its columns. GeoJSON is parsed whole, into a
 * temporary file in TMPDIR. options may be NULL. The path and the options' strings must stay
 * valid until the input is closed.
 * HL_INVALID: the file is malformed or of a format that is not read, its coordinates cannot be
 * found, or an option is wrong or does not suit the format. */
hl_status hl_input_open(const char *path, const hl_input_options *options, hl_input **input);
void hl_input_close(hl_input *input); /* takes NULL too */

/* The columns besides the id and the coordinates. A name is NULL past the last. */
size_t hl_input_column_count(const hl_input *input);
const char *hl_input_column_name(const hl_input *input, size_t position);

/* The metric that the file suggests. */
hl_metric hl_input_metric(const hl_input *input);

/* Which columns hold the id and the coordinates, in words for the user. */
const char *hl_input_summary(const hl_input *input);

/* Gives the next row, or NULL at the end. The row is valid until the next call. Its id is NULL if
 * the file has none, and its strings are UTF-8.
 * HL_INVALID: a row that the policy refuses; the message names the file and the line. After any
 * failure, the input can only be reported on and closed. */
hl_status hl_input_next(hl_input *input, const hl_row **row);

/* Tells the notice callback what has been assumed and skipped so far. Call it after the last row,
 * or after committing a load or an insertion. */
void hl_input_report(const hl_input *input);

/* ---- Loading and inserting ---- */

/* Both take the rows that the input has left. After a failure, abort the transaction. */

typedef struct hl_input_load_options {
    size_t size;
    bool metric_given; /* false: hl_input_metric() */
    hl_metric metric;
    /* These are as in hl_load_options. */
    hl_index index;
    hl_build build;
    bool replace;
    uint64_t memory;
} hl_input_load_options;

/* Makes a layer. Rows without ids are numbered by their position in the file, counting skipped
 * rows. If a detected id column repeats a value, it becomes an ordinary column and the rows are
 * numbered. options and points may be NULL.
 * HL_EXISTS: the layer exists, or the column named as the id repeats a value and the policy is not
 * HL_ROWS_SKIP_BAD. HL_INVALID: a refused row, rows of which none is usable, or as hl_load_begin
 * and hl_load_finish. */
hl_status hl_input_load(hl_input *input, hl_txn *txn, const char *layer,
                        const hl_input_load_options *options, uint64_t *points);

/* Adds the rows as hl_insert does, matching columns to the layer's by name. added and moved may
 * be NULL.
 * HL_NOT_FOUND: no such layer. HL_INVALID: a column that the layer lacks, or a refused row.
 * HL_EXISTS: an id is taken, replace is false, and the policy is not HL_ROWS_SKIP_BAD. */
hl_status hl_input_insert(hl_input *input, hl_txn *txn, const char *layer, bool replace,
                          uint64_t *added, uint64_t *moved);

/* ---- Writing ---- */

typedef struct hl_output hl_output;

typedef enum hl_output_format {
    HL_OUTPUT_CSV,
    HL_OUTPUT_JSON,   /* an array of objects; a repeated column name becomes NAME_2, NAME_3... */
    HL_OUTPUT_GEOJSON /* a collection of points, whose properties are those objects */
} hl_output_format;

typedef struct hl_output_options {
    size_t size;
    hl_output_format format;
    const char *const *columns;
    size_t column_count;
    bool raw; /* in CSV, put no apostrophe before text that a spreadsheet would run as a formula */
    /* Takes the text, piece by piece. Return false to stop. */
    bool (*write)(void *context, const char *bytes, size_t count);
    void *context;
} hl_output_options;

/* Writes nothing yet. HL_INVALID: no write callback, or an unknown format. */
hl_status hl_output_open(const hl_output_options *options, hl_output **output);

/* A row is hl_output_begin_row, one cell for each column, and hl_output_end_row. x and y are
 * GeoJSON's geometry; the other formats ignore them. */
void hl_output_begin_row(hl_output *output, double x, double y);
void hl_output_text(hl_output *output, const char *value); /* NULL: empty, or null in JSON */
void hl_output_number(hl_output *output, double value);    /* not finite: the same */
void hl_output_integer(hl_output *output, int64_t value);
void hl_output_boolean(hl_output *output, bool value);

/* HL_INVALID: the row was not begun, has too few or too many cells, or has a geometry that is not
 * finite. It is left out, and the output goes on. After another failure it can only be closed. */
hl_status hl_output_end_row(hl_output *output);

/* Writes the remaining rows and the end of the table; a row that was not ended is left out. The
 * output can then only be closed. */
hl_status hl_output_finish(hl_output *output);
void hl_output_close(hl_output *output); /* takes NULL too */

#ifdef __cplusplus
}
#endif

#endif
