/* A small table of figures that is held whole, so that it can be aligned. */
#ifndef TOOLS_CLI_SHEET_H
#define TOOLS_CLI_SHEET_H

#include "tools/cli/output.h"

typedef enum column_kind {
    COLUMN_TEXT,
    COLUMN_EXACT, /* a setting or a count */
    COLUMN_FIGURE,
    COLUMN_SHARE /* from 0 to 1; people see it as a percentage */
} column_kind;

typedef struct sheet_column {
    const char *key;        /* in CSV and JSON */
    const char *heading[2]; /* two lines, for people; NULL: they are not shown the column */
    column_kind kind;
} sheet_column;

/* Start from {.columns = ..., .width = ...}, and add the cells row by row. */
typedef struct sheet {
    const sheet_column *columns;
    size_t width;
    buffer cells, texts;
} sheet;

enum { SHEET_MAX_WIDTH = 48, SHEET_CELL_ROOM = 64 };

/* NULL and NAN are blank. */
void sheet_add_text(sheet *self, const char *text);
void sheet_add_number(sheet *self, double value);
void sheet_free(sheet *self);

size_t sheet_height(const sheet *self);

/* Whether people are shown the column: it has a heading, and is not all blank. */
bool sheet_shows(const sheet *self, size_t column);

/* A cell as people see it. The text may be in room. */
const char *sheet_cell_text(const sheet *self, size_t row, size_t column,
                            char room[SHEET_CELL_ROOM]);
void sheet_align(const sheet *self, buffer *text);

/* The choices of a command that prints a sheet. */
typedef enum sheet_format { SHEET_TEXT, SHEET_CSV, SHEET_JSON } sheet_format;

/* On standard output. CSV and JSON have every column. */
bool sheet_print(const sheet *self, sheet_format format);

#endif
