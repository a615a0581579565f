/* The rows of a load, kept in their order until it is known what kind of ids they have. */
#ifndef QUERY_LOAD_STAGING_H
#define QUERY_LOAD_STAGING_H

#include "storage/bytes.h"
#include "storage/sorter.h"
#include "storage/spool.h"

typedef struct staged_row {
    double x, y;
    int64_t id; /* if its id is an integer */
    uint64_t line;
    uint64_t text_end; /* its text starts where the previous row's ends */
} staged_row;

typedef enum id_kind { IDS_NONE, IDS_INTEGER, IDS_TEXT } id_kind;

typedef struct staging {
    hl_metric metric;
    size_t column_count;
    spool rows, texts;
    uint64_t count;
    id_kind ids;
    bool ids_rise;
    int64_t last_id;
    byte_buffer text;
    spool_cursor row_cursor, text_cursor;
} staging;

/* Uses a quarter of the space's memory. The staging must not be moved afterwards. */
void staging_open(staging *self, workspace space, hl_metric metric, size_t column_count);
void staging_close(staging *self);

/* HL_INVALID leaves the staging as it was. */
hl_status staging_add(staging *self, const hl_row *row);

/* Rows are numbered from 0. Reading them in order is fastest. */
hl_status staging_row(staging *self, uint64_t number, staged_row *row);

/* The row's id and then its values, each ending in NUL. Valid until the next call. */
hl_status staging_text(staging *self, uint64_t number, byte_span *text);

/* Checks a row's coordinates and id as every way into a layer does, and appends its values. */
hl_status row_admit(const hl_row *row, hl_metric metric, double *x, double *y);
hl_status row_append_values(const hl_row *row, size_t column_count, byte_buffer *text);

#endif
