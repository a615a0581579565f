/* The rows of a load, kept in their order until it is known what kind of ids they have. */
#ifndef DATABASE_LOAD_STAGING_H
#define DATABASE_LOAD_STAGING_H

#include "base/bytes.h"
#include "storage/series.h"
#include "storage/sorter.h"

typedef struct staged_point {
    double x, y;
} staged_point;

typedef enum id_kind { IDS_NONE, IDS_INTEGER, IDS_TEXT } id_kind;

typedef struct staging {
    hl_metric metric;
    size_t column_count;
    spool points, texts;
    series integer_ids; /* 0 for a row that has none */
    series lines;
    series text_ends; /* a row's text starts where the previous row's ends */
    uint64_t count;
    id_kind ids;
    bool ids_rise;
    int64_t last_id;
    byte_buffer text;
    spool_cursor point_cursor, text_cursor;
} staging;

/* Uses a quarter of the space's memory. The staging must not be moved afterwards. */
void staging_open(staging *self, workspace space, hl_metric metric, size_t column_count);
void staging_close(staging *self);

/* HL_INVALID leaves the staging as it was. */
hl_status staging_add(staging *self, const hl_row *row);

/* The same for a row whose id is this integer. The row's own id is NULL. */
hl_status staging_add_integer(staging *self, const hl_row *row, int64_t id);

/* Rows are numbered from 0. Reading them in order is fastest. */
hl_status staging_point(staging *self, uint64_t number, staged_point *point);
hl_status staging_integer_id(staging *self, uint64_t number, int64_t *id);
hl_status staging_line(staging *self, uint64_t number, uint64_t *line);

/* The row's id and then its values, each ending in NUL. Valid until the next call. */
hl_status staging_text(staging *self, uint64_t number, byte_span *text);

/* Checks a row's coordinates and id as every way into a layer does, and appends its values. */
hl_status row_admit(const hl_row *row, hl_metric metric, double *x, double *y);
hl_status row_append_values(const hl_row *row, size_t column_count, byte_buffer *text);

#endif
