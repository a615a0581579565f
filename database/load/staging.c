#include "database/load/staging.h"

#include <string.h>

#include "database/ids.h"
#include "geometry/metric.h"

void staging_open(staging *self, workspace space, hl_metric metric, size_t column_count)
{
    *self = (staging){.metric = metric,
                      .column_count = column_count,
                      .points = spool_make(space.directory, space.memory / 16),
                      .texts = spool_make(space.directory, space.memory / 64 * 7),
                      .ids_rise = true};
    series_open(&self->integer_ids, space.directory, space.memory / 32);
    series_open(&self->lines, space.directory, space.memory / 64);
    series_open(&self->text_ends, space.directory, space.memory / 32);
    spool_cursor_start(&self->point_cursor, &self->points);
    spool_cursor_start(&self->text_cursor, &self->texts);
}

void staging_close(staging *self)
{
    series_close(&self->integer_ids);
    series_close(&self->lines);
    series_close(&self->text_ends);
    spool_clear(&self->points);
    spool_clear(&self->texts);
    mem_free(self->text.items);
    self->text = (byte_buffer){0};
}

hl_status row_admit(const hl_row *row, hl_metric metric, double *x, double *y)
{
    *x = row->x;
    *y = row->y;
    TRY(metric_admit(metric, x, y));
    if (row->id && *row->id == '\0')
        return FAIL(HL_INVALID, "the id is empty");
    if (row->id && strnlen(row->id, HL_MAX_ID_BYTES + 1) > HL_MAX_ID_BYTES)
        return FAIL(HL_INVALID, "the id is longer than %d bytes", HL_MAX_ID_BYTES);
    return HL_OK;
}

hl_status row_append_values(const hl_row *row, size_t column_count, byte_buffer *text)
{
    for (size_t i = 0; i < column_count; i++) {
        const char *value = row->values && row->values[i] ? row->values[i] : "";
        const size_t size = strlen(value) + 1;
        if (text->count + size > HL_MAX_ROW_BYTES)
            return FAIL(HL_INVALID, "the row is longer than %d bytes", HL_MAX_ROW_BYTES);
        TRY(bytes_append(text, value, size));
    }
    return HL_OK;
}

static hl_status add_row(staging *self, const hl_row *row, id_kind kind, int64_t id)
{
    staged_point point;
    TRY(row_admit(row, self->metric, &point.x, &point.y));
    if (self->count > 0 && (kind == IDS_NONE) != (self->ids == IDS_NONE))
        return FAIL(HL_INVALID, "give ids for all rows or for none");

    /* An integer id is not kept as text, and a row with nothing else to keep has no text. */
    if (kind == IDS_TEXT || self->column_count > 0) {
        self->text.count = 0;
        TRY(bytes_append_text(&self->text, kind == IDS_TEXT ? row->id : ""));
        TRY(row_append_values(row, self->column_count, &self->text));
        TRY(spool_append(&self->texts, self->text.items, self->text.count));
    }
    TRY(spool_append(&self->points, &point, sizeof point));
    TRY(series_append(&self->integer_ids, (uint64_t)id));
    TRY(series_append(&self->lines, row->line ? row->line : self->count + 1));
    TRY(series_append(&self->text_ends, spool_size(&self->texts)));
    self->ids = MAX(self->ids, kind);
    self->ids_rise &= self->count == 0 || id > self->last_id;
    self->last_id = id;
    self->count++;
    return HL_OK;
}

hl_status staging_add(staging *self, const hl_row *row)
{
    int64_t id = 0;
    id_kind kind = IDS_NONE;
    if (row->id)
        kind = id_parse_integer(row->id, &id) ? IDS_INTEGER : IDS_TEXT;
    return add_row(self, row, kind, id);
}

hl_status staging_add_integer(staging *self, const hl_row *row, int64_t id)
{
    return add_row(self, row, IDS_INTEGER, id);
}

hl_status staging_point(staging *self, uint64_t number, staged_point *point)
{
    return spool_cursor_read(&self->point_cursor, number * sizeof *point, point, sizeof *point);
}

hl_status staging_integer_id(staging *self, uint64_t number, int64_t *id)
{
    uint64_t word;
    TRY(series_read(&self->integer_ids, number, &word));
    *id = (int64_t)word;
    return HL_OK;
}

hl_status staging_line(staging *self, uint64_t number, uint64_t *line)
{
    return series_read(&self->lines, number, line);
}

hl_status staging_text(staging *self, uint64_t number, byte_span *text)
{
    uint64_t offset = 0, end;
    if (number > 0)
        TRY(series_read(&self->text_ends, number - 1, &offset));
    TRY(series_read(&self->text_ends, number, &end));
    const size_t size = end - offset;
    TRY(ARRAY_RESERVE(self->text, INTEGER_TEXT_BYTES + size + 1));
    uint8_t *start = self->text.items + INTEGER_TEXT_BYTES;
    *start = '\0';
    if (size > 0)
        TRY(spool_cursor_read(&self->text_cursor, offset, start, size));
    char digits[INTEGER_TEXT_BYTES];
    size_t length = 0;
    if (*start == '\0') {
        int64_t id;
        TRY(staging_integer_id(self, number, &id));
        length = id_format(id, digits);
    }
    *text = (byte_span){memcpy(start - length, digits, length), length + MAX(size, 1)};
    return HL_OK;
}
