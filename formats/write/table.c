#include "formats/write/table.h"

#include "formats/api.h"
#include "formats/write/escape.h"
#include "formats/write/keys.h"
#include "formats/write/polygons.h"

static bool send_bytes(table_sink sink, const char *bytes, size_t count)
{
    return count == 0 || sink.write(sink.context, bytes, count) ||
           (!sink.keeps_failure && stopped());
}

static bool send_text(table_sink sink, const char *text)
{
    return send_bytes(sink, text, strlen(text));
}

bool sink_send(table_sink sink, buffer *text)
{
    const size_t size = text->size;
    text->size = 0;
    return text->failed ? out_of_memory() : send_bytes(sink, text->data, size);
}

void table_add_column(table *output, const char *name)
{
    if (output->format == FORMAT_CSV) {
        buffer_add_text(&output->names, output->names.size ? "," : "");
        (output->raw ? write_csv_raw : write_csv_text)(&output->names, name);
    } else {
        write_json_text(&output->names, name);
        buffer_add(&output->names, ":", sizeof ":");
    }
}

void table_add_columns(table *output, const char *const *names)
{
    for (; *names; names++)
        table_add_column(output, *names);
}

void table_end_columns(table *output)
{
    if (output->format != FORMAT_CSV)
        keys_make_distinct(&output->names);
}

static bool start(table *output, table_sink sink)
{
    output->started = true;
    if (output->names.failed)
        return out_of_memory();
    if (output->format == FORMAT_SVG)
        return sink_send(sink, &output->opening);
    if (output->format == FORMAT_CSV)
        return send_bytes(sink, output->names.data, output->names.size) && send_text(sink, "\n");
    return send_text(sink, output->format == FORMAT_JSON
                               ? "["
                               : "{\"type\":\"FeatureCollection\",\"features\":[");
}

bool table_send(table *output, buffer *rows, table_sink sink)
{
    if (output->started || rows->size == 0 || rows->failed)
        return sink_send(sink, rows);
    /* Every JSON row is formatted with a comma before it, which the first must lose. */
    const size_t skipped = output->format == FORMAT_JSON || output->format == FORMAT_GEOJSON,
                 size = rows->size;
    rows->size = 0;
    return start(output, sink) && send_bytes(sink, rows->data + skipped, size - skipped);
}

bool table_send_last(table *output, buffer *rows, table_sink sink)
{
    static const char *const endings[] = {"", "\n]\n", "\n]}\n"};
    return table_send(output, rows, sink) && (output->started || start(output, sink)) &&
           (output->format == FORMAT_SVG ? sink_send(sink, &output->closing)
                                         : send_text(sink, endings[output->format]));
}

void table_free(table *output)
{
    buffer_free(&output->names);
    buffer_free(&output->opening);
    buffer_free(&output->closing);
}

#define FEATURE_START ",\n{\"type\":\"Feature\",\"geometry\":"

static inline table_row begin_cells(const table *output, buffer *text)
{
    if (output->format == FORMAT_JSON)
        buffer_add_text(text, ",\n{");
    else if (output->format == FORMAT_GEOJSON)
        buffer_add_text(text, ",\"properties\":{");
    const bool keyed = output->format != FORMAT_CSV && !output->names.failed;
    return (table_row){output->format, text, keyed ? output->names.data : NULL, false, output->raw};
}

table_row row_begin(const table *output, buffer *text, double x, double y)
{
    if (output->format == FORMAT_GEOJSON) {
        buffer_add_text(text, FEATURE_START "{\"type\":\"Point\",\"coordinates\":[");
        write_number(text, x);
        buffer_add_char(text, ',');
        write_number(text, y);
        buffer_add_text(text, "]}");
    }
    return begin_cells(output, text);
}

table_row row_begin_polygons(const table *output, buffer *text, const hl_ring *parts, size_t count)
{
    if (output->format == FORMAT_GEOJSON) {
        buffer_add_text(text, FEATURE_START);
        write_geojson_polygons(text, parts, count);
    }
    return begin_cells(output, text);
}

static inline void begin_cell(table_row *row)
{
    if (row->has_cells)
        buffer_add_char(row->text, ',');
    row->has_cells = true;
    if (row->key) {
        const size_t length = strlen(row->key);
        buffer_add(row->text, row->key, length);
        row->key += length + 1;
    }
}

void row_text(table_row *row, const char *value)
{
    begin_cell(row);
    if (row->format != FORMAT_CSV)
        write_json_text(row->text, value);
    else
        (row->raw ? write_csv_raw : write_csv_text)(row->text, value);
}

void row_number(table_row *row, double value)
{
    begin_cell(row);
    write_number(row->text, value);
}

void row_integer(table_row *row, int64_t value)
{
    begin_cell(row);
    write_integer(row->text, value);
}

void row_boolean(table_row *row, bool value)
{
    begin_cell(row);
    buffer_add_text(row->text, value ? "true" : "false");
}

void row_blank(table_row *row)
{
    begin_cell(row);
    buffer_add_text(row->text, row->format == FORMAT_CSV ? "" : "null");
}

void row_wkt(table_row *row, const hl_ring *parts, size_t count)
{
    begin_cell(row);
    buffer_add_char(row->text, '"');
    write_wkt_polygons(row->text, parts, count);
    buffer_add_char(row->text, '"');
}

void row_end(table_row *row)
{
    if (row->format == FORMAT_CSV)
        buffer_add_char(row->text, '\n');
    else
        buffer_add_text(row->text, row->format == FORMAT_JSON ? "}" : "}}");
}
