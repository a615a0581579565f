/* hl_lookup, the fetches and the scans: points by id, and their ids and values as text. */
#include "database/reader.h"
#include "database/records/fields.h"
#include "database/records/scan.h"

static hl_status lookup(pager *pages, const hl_layer *layer, const char *id, hl_point *point)
{
    int64_t key;
    TRY(key_of_id(pages, layer, id, &key));
    return point_of_key(pages, layer, key, point);
}

hl_status hl_lookup(hl_reader *reader, const hl_layer *layer, const char *id, hl_point *point)
{
    TRY(reader_owns(reader, layer));
    reader_phase(reader, HL_PHASE_LOOKUP);
    const hl_status status = lookup(&reader->pages, layer, id, point);
    reader_phase(reader, HL_PHASE_OUTPUT);
    return layer_blame(layer, status);
}

typedef struct fetched {
    field_reader reader;
    ARRAY(hl_point) points;
    ARRAY(size_t) fields;
    ARRAY(char) digits; /* of integer ids */
    ARRAY(const char *) values;
    ARRAY(hl_record) records;
} fetched;

static void release_fetched(void *scratch)
{
    fetched *self = scratch;
    field_reader_release(&self->reader);
    mem_free(self->points.items);
    mem_free(self->fields.items);
    mem_free(self->digits.items);
    mem_free((void *)self->values.items);
    mem_free(self->records.items);
}

static const scratch_kind fetched_kind = {sizeof(fetched), release_fetched};

static hl_status begin_fetch(hl_reader *reader, const hl_layer *layer, fetched **self)
{
    TRY(reader_owns(reader, layer));
    *self = reader_scratch(reader, &fetched_kind);
    if (!*self)
        return HL_NO_MEMORY;
    (*self)->fields.count = 0;
    return layer->text_ids ? ARRAY_PUSH((*self)->fields, 0) : HL_OK;
}

static hl_status finish_fetch(fetched *self, hl_reader *reader, field_request request,
                              const hl_record **records)
{
    const bool text_ids = request.layer->text_ids;
    const size_t width = request.field_count = self->fields.count;
    request.fields = self->fields.items;
    TRY(ARRAY_RESERVE(self->records, request.count));
    TRY(ARRAY_RESERVE(self->values, request.count * width + 1));
    TRY(ARRAY_RESERVE(self->digits, text_ids ? 1 : request.count * INTEGER_TEXT_BYTES));
    TRY(layer_blame(request.layer, fields_read(&self->reader, &reader->pages, &request)));
    for (size_t i = 0; i < request.count * width; i++)
        self->values.items[i] = field_text(&self->reader, i);
    char *digits = self->digits.items;
    for (size_t i = 0; i < request.count; i++) {
        const char **fields = self->values.items + i * width;
        self->records.items[i] = (hl_record){text_ids ? *fields : digits, fields + text_ids};
        if (!text_ids)
            digits += id_format(request.points[i].key, digits) + 1;
    }
    *records = self->records.items;
    return HL_OK;
}

hl_status hl_fetch_points(hl_reader *reader, const hl_layer *layer, const hl_point *points,
                          size_t count, const size_t *columns, size_t column_count,
                          const hl_record **records)
{
    fetched *self;
    TRY(begin_fetch(reader, layer, &self));
    if ((count > 0 && !points) || (column_count > 0 && !columns))
        return FAIL(HL_INVALID, "the points or the columns to fetch are missing");
    for (size_t i = 0; i < column_count; i++) {
        if (columns[i] >= layer->column_count)
            return FAIL(HL_INVALID, "layer %s has %zu columns, so none at position %zu",
                        layer->name, layer->column_count, columns[i]);
        TRY(ARRAY_PUSH(self->fields, layer->text_ids + columns[i]));
    }
    return finish_fetch(self, reader, (field_request){layer, points, .count = count}, records);
}

hl_status hl_fetch(hl_reader *reader, const hl_layer *layer, const int64_t *keys, size_t count,
                   const hl_record **records)
{
    fetched *self;
    TRY(begin_fetch(reader, layer, &self));
    for (size_t field = layer->text_ids; field < layer_fields(layer); field++)
        TRY(ARRAY_PUSH(self->fields, field));
    TRY(ARRAY_RESERVE(self->points, count));
    for (size_t i = 0; i < count; i++)
        self->points.items[i] = (hl_point){.key = keys[i]};
    return finish_fetch(self, reader,
                        (field_request){layer, self->points.items, count, .keys_only = true},
                        records);
}

typedef struct scan_caller {
    const hl_layer *layer;
    size_t column_count;
    const char **values;
    bool (*visit)(void *context, const hl_point *point, const hl_record *record);
    void *context;
} scan_caller;

static hl_status show_point(void *context, hl_point point, byte_span fields)
{
    const scan_caller *self = context;
    char digits[INTEGER_TEXT_BYTES];
    hl_record record = {digits, self->values};
    if (self->layer->text_ids)
        (void)bytes_take_text(&fields, &record.id);
    else
        (void)id_format(point.key, digits);
    for (size_t i = 0; i < self->column_count; i++)
        (void)bytes_take_text(&fields, &self->values[i]);
    return self->visit(self->context, &point, &record) ? HL_OK
                                                       : FAIL(HL_STOPPED, "the scan was stopped");
}

static hl_status scan_layer(hl_reader *reader, scan_caller self, bool with_columns)
{
    const hl_layer *layer = self.layer;
    TRY(reader_owns(reader, layer));
    self.column_count = with_columns ? layer->column_count : 0;
    self.values = mem_alloc(self.column_count, sizeof *self.values);
    if (!self.values)
        return HL_NO_MEMORY;
    job_progress progress = reader_progress(reader, 2 * layer->tree.root.points);
    const hl_status status =
        records_scan(&reader->pages, layer, layer->text_ids + self.column_count,
                     workspace_for_reading(), &progress, show_point, &self);
    mem_free((void *)self.values);
    return layer_blame(layer, status);
}

hl_status hl_scan(hl_reader *reader, const hl_layer *layer,
                  bool (*visit)(void *context, const hl_point *point, const hl_record *record),
                  void *context)
{
    return scan_layer(reader, (scan_caller){layer, .visit = visit, .context = context}, true);
}

hl_status hl_scan_ids(hl_reader *reader, const hl_layer *layer,
                      bool (*visit)(void *context, const hl_point *point, const hl_record *record),
                      void *context)
{
    return scan_layer(reader, (scan_caller){layer, .visit = visit, .context = context}, false);
}
