/* Rows of named columns, as CSV, a JSON array or a GeoJSON collection.
 * Any thread may format rows into a buffer of its own; one at a time writes them. */
#ifndef FORMATS_WRITE_TABLE_H
#define FORMATS_WRITE_TABLE_H

#include "base/buffer.h"
#include "hinterland-formats.h"

#include <stdint.h>

typedef enum table_format {
    FORMAT_CSV = HL_OUTPUT_CSV,
    FORMAT_JSON = HL_OUTPUT_JSON,
    FORMAT_GEOJSON = HL_OUTPUT_GEOJSON,
    FORMAT_SVG
} table_format;

/* Rows are worth writing once their text is this long. */
enum { TABLE_WRITE_BYTES = 128 * 1024 };

/* Start from {.format = ...}. */
typedef struct table {
    table_format format;
    buffer names;            /* the CSV header, or the JSON keys as one string after another */
    buffer opening, closing; /* of SVG, whose rows are elements that the caller formats */
    bool raw;                /* CSV text gets no formula guard */
    bool started;
} table;

typedef struct table_row {
    table_format format;
    buffer *text;
    const char *key; /* of the next cell */
    bool has_cells, raw;
} table_row;

/* Where the text goes. */
typedef struct table_sink {
    bool (*write)(void *context, const char *bytes, size_t count);
    void *context;
    bool keeps_failure; /* write says why it failed; otherwise that is HL_STOPPED */
} table_sink;

void table_add_column(table *output, const char *name);

/* Adds a list that ends with NULL. */
void table_add_columns(table *output, const char *const *names);

/* Call it after the last column if some have the user's names. In JSON, a name that an earlier
 * column has gets a number; see keys.h. A CSV header stays as it is. */
void table_end_columns(table *output);

/* Writes and empties a buffer of whole rows. Nothing is written before the first row, so a command
 * that fails at once prints nothing. */
bool table_send(table *output, buffer *rows, table_sink sink);

/* Writes the last rows and closes the array. */
bool table_send_last(table *output, buffer *rows, table_sink sink);
void table_free(table *output);

/* A row is row_begin, a cell for each column, and row_end. x and y are GeoJSON's geometry. */
table_row row_begin(const table *output, buffer *text, double x, double y);
table_row row_begin_polygons(const table *output, buffer *text, const hl_ring *parts, size_t count);
void row_text(table_row *row, const char *value);
void row_number(table_row *row, double value);
void row_integer(table_row *row, int64_t value);
void row_boolean(table_row *row, bool value);
void row_blank(table_row *row); /* null in JSON */
void row_wkt(table_row *row, const hl_ring *parts, size_t count);
void row_end(table_row *row);

/* Writes and empties text. */
bool sink_send(table_sink sink, buffer *text);

#endif
