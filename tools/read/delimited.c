/* Rows from delimited text. */
#include "tools/base/buffer.h"
#include "tools/base/failure.h"
#include "tools/base/number.h"
#include "tools/read/layout.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct delimited {
    record_reader records;
    layout layout;
    size_t width;
    bool first_pending; /* there is no header, so the first record is still to be given */
    char **names;       /* of all columns */
    const char **other_names, **other_values;
    buffer choice;
} delimited;

static bool is_other(const layout *columns, size_t position)
{
    return position != columns->x && position != columns->y && position != columns->id;
}

static bool name_columns(row_source *source, delimited *table)
{
    table->names = calloc(table->width, sizeof(char *));
    table->other_names = calloc(table->width, sizeof(char *));
    table->other_values = calloc(table->width, sizeof(char *));
    if (!table->names || !table->other_names || !table->other_values)
        return FAIL_MEMORY();
    for (size_t i = 0; i < table->width; i++) {
        const field *title = &table->records.fields[i];
        char numbered[NUMBER_ROOM];
        (void)snprintf(numbered, sizeof numbered, "column%zu", i + 1);
        table->names[i] = strdup(table->layout.header && title->length ? title->text : numbered);
        if (!table->names[i])
            return FAIL_MEMORY();
        if (is_other(&table->layout, i))
            table->other_names[source->column_count++] = table->names[i];
    }
    source->columns = table->other_names;
    return true;
}

static bool open_delimited(row_source *source, const row_options *options)
{
    delimited *table = calloc(1, sizeof *table);
    source->state = table;
    if (!table)
        return FAIL_MEMORY();
    if (!records_open(&table->records, &source->in, options->delimiter))
        return false;
    const read_result first = records_next(&table->records);
    if (first != READ_OK)
        return first == READ_END && FAIL("%s is empty", source->in.name);
    table->width = table->records.field_count;
    const layout *columns = &table->layout;
    if (!layout_choose(table->records.fields, table->width, options, &table->layout)) {
        failure_at_line(source->in.name, table->records.line);
        return false;
    }
    table->first_pending = !columns->header;
    if (!name_columns(source, table))
        return false;
    if (columns->id_detected)
        source->detected_id = table->names[columns->id];
    buffer_format(&table->choice, "x: %s, y: %s, id: %s", table->names[columns->x],
                  table->names[columns->y],
                  columns->id == NO_COLUMN ? "row number" : table->names[columns->id]);
    source->choice = buffer_string(&table->choice);
    return true;
}

static inline bool read_coordinate(const delimited *table, size_t position, double *value)
{
    const field *text = &table->records.fields[position];
    if (number_parse(text->text, text->length, value))
        return true;
    if (text->length == 0)
        return FAIL("%s is empty; fill in the coordinate or remove the row",
                    table->names[position]);
    return FAIL("%s is '%.60s', which is not a finite number such as -12.5", table->names[position],
                text->text);
}

/* Empty fields past the last column are harmless: spreadsheets leave them. */
static bool has_all_fields(const delimited *table)
{
    size_t count = table->records.field_count;
    while (count > table->width && table->records.fields[count - 1].length == 0)
        count--;
    return count == table->width ||
           FAIL("%zu field%s where the first row has %zu; %s", count, count == 1 ? "" : "s",
                table->width,
                count > table->width ? "quote values that hold the delimiter"
                                     : "complete the row or remove it");
}

static read_result next_delimited(row_source *source, hl_row *row)
{
    delimited *table = source->state;
    const read_result result = table->first_pending ? READ_OK : records_next(&table->records);
    table->first_pending = false;
    if (result != READ_OK)
        return result;
    const layout *columns = &table->layout;
    const field *fields = table->records.fields;
    row->line = table->records.line;
    if (!has_all_fields(table) || !read_coordinate(table, columns->x, &row->x) ||
        !read_coordinate(table, columns->y, &row->y)) {
        failure_at_line(source->in.name, row->line);
        return READ_FAILED;
    }
    row->id = columns->id == NO_COLUMN ? NULL : fields[columns->id].text;
    row->values = table->other_values;
    for (size_t i = 0, kept = 0; kept < source->column_count; i++)
        if (is_other(columns, i))
            table->other_values[kept++] = fields[i].text;
    return READ_OK;
}

static void close_delimited(row_source *source)
{
    delimited *table = source->state;
    if (!table)
        return;
    for (size_t i = 0; table->names && i < table->width; i++)
        free(table->names[i]);
    free(table->names);
    free(table->other_names);
    free(table->other_values);
    buffer_free(&table->choice);
    records_close(&table->records);
    free(table);
}

const row_format delimited_format = {
    .open = open_delimited, .next = next_delimited, .close = close_delimited};
