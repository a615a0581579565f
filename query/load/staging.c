#include "query/load/staging.h"

#include <string.h>

#include "geometry/metric.h"
#include "pager/ids.h"

void staging_open(staging *self, workspace space, hl_metric metric, size_t column_count)
{
    *self = (staging){.metric = metric,
                      .column_count = column_count,
                      .rows = spool_make(space.directory, space.memory / 8),
                      .texts = spool_make(space.directory, space.memory / 8),
                      .ids_rise = true};
    spool_cursor_start(&self->row_cursor, &self->rows);
    spool_cursor_start(&self->text_cursor, &self->texts);
}

void staging_close(staging *self)
{
    spool_clear(&self->rows);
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

hl_status staging_add(staging *self, const hl_row *row)
{
    staged_row staged = {.line = row->line ? row->line : self->count + 1};
    TRY(row_admit(row, self->metric, &staged.x, &staged.y));
    if (self->count > 0 && !row->id != (self->ids == IDS_NONE))
        return FAIL(HL_INVALID, "give ids for all rows or for none");
    id_kind kind = IDS_NONE;
    if (row->id)
        kind = id_parse_integer(row->id, &staged.id) ? IDS_INTEGER : IDS_TEXT;

    /* An integer id is not kept as text, and a row with nothing else to keep has no text. */
    if (kind == IDS_TEXT || self->column_count > 0) {
        self->text.count = 0;
        TRY(bytes_append_text(&self->text, kind == IDS_TEXT ? row->id : ""));
        TRY(row_append_values(row, self->column_count, &self->text));
        TRY(spool_append(&self->texts, self->text.items, self->text.count));
    }
    staged.text_end = spool_size(&self->texts);
    TRY(spool_append(&self->rows, &staged, sizeof staged));
    self->ids = MAX(self->ids, kind);
    self->ids_rise &= self->count == 0 || staged.id > self->last_id;
    self->last_id = staged.id;
    self->count++;
    return HL_OK;
}

hl_status staging_row(staging *self, uint64_t number, staged_row *row)
{
    return spool_cursor_read(&self->row_cursor, number * sizeof *row, row, sizeof *row);
}

hl_status staging_text(staging *self, uint64_t number, byte_span *text)
{
    staged_row pair[2] = {{0}};
    if (number == 0)
        TRY(staging_row(self, 0, &pair[1]));
    else
        TRY(spool_cursor_read(&self->row_cursor, (number - 1) * sizeof *pair, pair, sizeof pair));
    const size_t size = pair[1].text_end - pair[0].text_end;
    TRY(ARRAY_RESERVE(self->text, INTEGER_TEXT_BYTES + size + 1));
    uint8_t *start = self->text.items + INTEGER_TEXT_BYTES;
    *start = '\0';
    if (size > 0)
        TRY(spool_cursor_read(&self->text_cursor, pair[0].text_end, start, size));
    char digits[INTEGER_TEXT_BYTES];
    const size_t length = *start == '\0' ? id_format(pair[1].id, digits) : 0;
    *text = (byte_span){memcpy(start - length, digits, length), length + MAX(size, 1)};
    return HL_OK;
}
