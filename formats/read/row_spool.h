/* Rows kept in a temporary file, for a format whose columns are known only at its end. */
#ifndef FORMATS_READ_ROW_SPOOL_H
#define FORMATS_READ_ROW_SPOOL_H

#include "base/buffer.h"
#include "formats/read/records.h"

#include <stdio.h>

typedef struct spooled_row {
    uint64_t line, number;
    double x, y;
    uint32_t size;   /* of the text that follows */
    uint32_t result; /* a read_result */
} spooled_row;

/* The file has no name, and goes when it is closed with fclose. */
bool row_spool_open(FILE **file);
bool row_spool_write(FILE *file, const spooled_row *row, const char *text);
bool row_spool_rewind(FILE *file);

/* READ_OK, READ_END or READ_FAILED. */
read_result row_spool_read(FILE *file, spooled_row *row, buffer *text);

#endif
