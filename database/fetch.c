/* hl_fetch and hl_scan: points' ids and values, as text. */
#include "database/lookup.h"
#include "database/ordered_points.h"
#include "database/reader.h"

/* Records are appended to text, which may move as it grows, so pointers into it are made last. */
typedef struct fetched {
    ARRAY(uint64_t) order;
    ARRAY(size_t) starts;
    byte_buffer text;
    ARRAY(const char *) values;
    ARRAY(hl_record) records;
} fetched;

static void release_fetched(void *scratch)
{
    fetched *self = scratch;
    mem_free(self->order.items);
    mem_free(self->starts.items);
    mem_free(self->text.items);
    mem_free((void *)self->values.items);
    mem_free(self->records.items);
}

static const scratch_kind fetched_kind = {sizeof(fetched), release_fetched};

/* Appends the key's id and values, after making sure that there are as many as the layer has. */
static hl_status append_record(const hl_layer *layer, record_cursor *cursor, int64_t key,
                               byte_buffer *text)
{
    if (!layer->text_ids) {
        char digits[INTEGER_TEXT_BYTES];
        TRY(bytes_append(text, digits, id_format(key, digits) + 1));
    }
    if (!layer_has_records(layer))
        return HL_OK;
    byte_span record;
    bool found;
    TRY(records_get(cursor, key, &record, &found));
    if (!found)
        return unknown_key(layer, key);
    if (!record_fits(layer, record))
        return PAGE_DAMAGED((page_id)cursor->stored.value,
                            "a record has the wrong number of values");
    return bytes_append(text, record.bytes, record.size);
}

static hl_record split_record(const hl_layer *layer, const char *text, const char **values)
{
    const hl_record record = {text, values};
    for (size_t i = 0; i < layer->column_count; i++)
        values[i] = text += strlen(text) + 1;
    return record;
}

/* Reads the records in key order, so that each block is unpacked once. */
static hl_status copy_records(fetched *self, const hl_layer *layer, record_cursor *cursor,
                              const int64_t *keys, size_t count)
{
    TRY(ARRAY_RESERVE(self->order, 4 * count + 1));
    uint64_t *order = self->order.items;
    for (size_t i = 0; i < count; i++) {
        order[2 * i] = word_of_integer(keys[i]);
        order[2 * i + 1] = i;
    }
    if (layer_has_records(layer))
        radix_sort(order, order + 2 * count, count, 2);
    self->text.count = 0;
    for (size_t i = 0; i < count; i++) {
        const size_t position = order[2 * i + 1];
        const bool again = i > 0 && order[2 * i] == order[2 * i - 2];
        self->starts.items[position] =
            again ? self->starts.items[order[2 * i - 1]] : self->text.count;
        if (!again)
            TRY(append_record(layer, cursor, keys[position], &self->text));
    }
    return HL_OK;
}

hl_status hl_fetch(hl_reader *reader, const hl_layer *layer, const int64_t *keys, size_t count,
                   const hl_record **records)
{
    TRY(reader_owns(reader, layer));
    fetched *self = reader_scratch(reader, &fetched_kind);
    if (!self)
        return HL_NO_MEMORY;
    TRY(ARRAY_RESERVE(self->starts, count));
    TRY(ARRAY_RESERVE(self->records, count));
    TRY(ARRAY_RESERVE(self->values, count * layer->column_count + 1));
    record_cursor cursor = layer_records(&reader->pages, layer);
    const hl_status status = copy_records(self, layer, &cursor, keys, count);
    records_release(&cursor);
    TRY(layer_blame(layer, status));
    for (size_t i = 0; i < count; i++)
        self->records.items[i] =
            split_record(layer, (const char *)self->text.items + self->starts.items[i],
                         self->values.items + i * layer->column_count);
    *records = self->records.items;
    return HL_OK;
}

typedef struct scan {
    const hl_layer *layer;
    ordered_points points;
    record_cursor cursor;
    byte_buffer text;
    const char **values;
    bool (*visit)(void *context, const hl_point *point, const hl_record *record);
    void *context;
} scan;

static hl_status visit_in_order(scan *self, hl_reader *reader)
{
    job_progress progress = reader_progress(reader, 2 * self->layer->tree.root.points);
    TRY(ordered_points_open(&self->points,
                            &(tree_view){&reader->pages, &self->layer->tree, HL_ROLE_FACILITIES},
                            workspace_for_reading(), &progress));
    for (uint64_t i = 0; i < self->points.count; i++) {
        hl_point point;
        TRY(ordered_points_next(&self->points, &point));
        TRY(progress_add(&progress, 1));
        self->text.count = 0;
        TRY(append_record(self->layer, &self->cursor, point.key, &self->text));
        const hl_record record =
            split_record(self->layer, (const char *)self->text.items, self->values);
        if (!self->visit(self->context, &point, &record))
            return FAIL(HL_STOPPED, "the scan was stopped");
    }
    return HL_OK;
}

hl_status hl_scan(hl_reader *reader, const hl_layer *layer,
                  bool (*visit)(void *context, const hl_point *point, const hl_record *record),
                  void *context)
{
    TRY(reader_owns(reader, layer));
    scan self = {layer, .cursor = layer_records(&reader->pages, layer), .visit = visit,
                 .context = context};
    self.values = mem_alloc(layer->column_count, sizeof *self.values);
    const hl_status status = self.values ? visit_in_order(&self, reader) : HL_NO_MEMORY;
    ordered_points_close(&self.points);
    records_release(&self.cursor);
    mem_free(self.text.items);
    mem_free((void *)self.values);
    return layer_blame(layer, status);
}
