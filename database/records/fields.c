#include "database/records/fields.h"

void field_reader_release(field_reader *self)
{
    mem_free(self->text.items);
    mem_free(self->starts.items);
    mem_free(self->order.items);
    mem_free(self->strays.items);
    mem_free(self->rows.items);
    mem_free(self->copied.items);
    mem_free(self->owners.items);
    block_reader_release(&self->block);
    *self = (field_reader){0};
}

static bool repeats_key(const positioned *wanted, size_t i)
{
    return i > 0 && wanted[i].at.key == wanted[i - 1].at.key;
}

/* Finds the wanted points' rows in the open block, each row once. Others become strays. */
static hl_status find_rows(field_reader *self, const positioned *wanted, size_t count)
{
    TRY(ARRAY_RESERVE(self->rows, count));
    TRY(ARRAY_RESERVE(self->owners, count));
    TRY(ARRAY_RESERVE(self->copied, count));
    self->rows.count = 0;
    for (size_t i = 0; i < count; i++) {
        if (repeats_key(wanted, i)) {
            self->owners.items[i] = self->owners.items[i - 1];
        } else {
            const bool found = block_find_row(&self->block, position_key(wanted[i].at),
                                              &self->rows.items[self->rows.count]);
            self->owners.items[i] = found ? self->rows.count++ : SIZE_MAX;
        }
        if (self->owners.items[i] == SIZE_MAX)
            TRY(ARRAY_PUSH(self->strays, wanted[i]));
    }
    return HL_OK;
}

static hl_status read_block(field_reader *self, const field_request *request,
                            const positioned *wanted, size_t count)
{
    TRY(find_rows(self, wanted, count));
    for (size_t field = 0; field < request->field_count; field++) {
        TRY(block_copy_field(&self->block, request->fields[field], self->rows.items,
                             self->rows.count, &self->text, self->copied.items));
        for (size_t i = 0; i < count; i++)
            if (self->owners.items[i] != SIZE_MAX)
                self->starts.items[wanted[i].value * request->field_count + field] =
                    self->copied.items[self->owners.items[i]];
    }
    return HL_OK;
}

/* Reads the first count points of the order. Those not found where they belong become strays. */
static hl_status read_by_place(field_reader *self, pager *pages, const field_request *request,
                               size_t count)
{
    positioned *order = self->order.items;
    positions_sort(order, count);
    self->strays.count = 0;
    for (size_t first = 0, end; first < count; first = end) {
        block_range range;
        TRY(block_index_find(pages, &request->layer->records, order[first].at, &range));
        for (end = first + 1; end < count && position_precedes(order[end].at, range.end);)
            end++;
        TRY(block_open(&self->block, pages, range.page));
        TRY(read_block(self, request, order + first, end - first));
    }
    return HL_OK;
}

/* Gives the first count points of the order the positions that the tree has for their keys. */
static hl_status locate_points(field_reader *self, pager *pages, const hl_layer *layer,
                               size_t count)
{
    positioned *order = self->order.items;
    for (size_t i = 0; i < count; i++)
        order[i].at = position_of_key(position_key(order[i].at));
    positions_sort(order, count);
    for (size_t i = 0; i < count; i++) {
        hl_point point;
        TRY(point_of_key(pages, layer, position_key(order[i].at), &point));
        order[i].at = position_of(point);
    }
    return HL_OK;
}

static hl_status read_format_2(field_reader *self, pager *pages, const field_request *request)
{
    size_t count = request->count;
    if (!request->keys_only && request->layer->records.height > 0) {
        TRY(read_by_place(self, pages, request, count));
        count = self->strays.count;
        if (count == 0)
            return HL_OK;
        memcpy(self->order.items, self->strays.items, count * sizeof(positioned));
    }
    TRY(locate_points(self, pages, request->layer, count));
    TRY(read_by_place(self, pages, request, count));
    return self->strays.count > 0 ? missing_record(position_key(self->strays.items->at)) : HL_OK;
}

static hl_status copy_fields(field_reader *self, const field_request *request,
                             record_cursor *cursor, int64_t key, size_t *starts)
{
    const hl_layer *layer = request->layer;
    byte_span record;
    bool found;
    TRY(records_get(cursor, key, &record, &found));
    if (!found)
        return unknown_key(layer, key);
    if (!record_fits(layer, record))
        return PAGE_DAMAGED((page_id)cursor->stored.value,
                            "a record has the wrong number of values");
    const char *text = (const char *)record.bytes;
    for (size_t field = 0; field < layer_fields(layer); field++, text += strlen(text) + 1)
        self->copied.items[field] = (size_t)(text - (const char *)record.bytes);
    for (size_t i = 0; i < request->field_count; i++) {
        starts[i] = self->text.count;
        TRY(bytes_append_text(&self->text,
                              (const char *)record.bytes + self->copied.items[request->fields[i]]));
    }
    return HL_OK;
}

static hl_status read_format_1(field_reader *self, const field_request *request,
                               record_cursor *cursor)
{
    const size_t width = request->field_count;
    positioned *order = self->order.items;
    positions_sort(order, request->count);
    TRY(ARRAY_RESERVE(self->copied, layer_fields(request->layer)));
    for (size_t i = 0; i < request->count; i++) {
        size_t *starts = self->starts.items + order[i].value * width;
        if (repeats_key(order, i))
            memcpy(starts, self->starts.items + order[i - 1].value * width, width * sizeof *starts);
        else
            TRY(copy_fields(self, request, cursor, position_key(order[i].at), starts));
    }
    return HL_OK;
}

hl_status fields_read(field_reader *self, pager *pages, const field_request *request)
{
    const bool by_place = records_lie_by_place(request->layer);
    self->text.count = 0;
    if (request->field_count == 0 || request->count == 0)
        return HL_OK;
    TRY(ARRAY_RESERVE(self->starts, request->count * request->field_count));
    TRY(ARRAY_RESERVE(self->order, 2 * request->count));
    for (size_t i = 0; i < request->count; i++) {
        const hl_point point = request->points[i];
        self->order.items[i] =
            (positioned){by_place ? position_of(point) : position_of_key(point.key), i};
    }
    if (by_place)
        return read_format_2(self, pages, request);
    record_cursor cursor = layer_records(pages, request->layer);
    const hl_status status = read_format_1(self, request, &cursor);
    records_release(&cursor);
    return status;
}
