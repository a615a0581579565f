/* Rows from delimited text. */
#include "base/failure.h"
#include "formats/formula.h"
#include "formats/read/layout.h"
#include "formats/read/values.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

typedef struct delimited {
    record_reader records;
    layout layout;
    size_t width, named_width; /* the second leaves out a header's trailing delimiters */
    bool first_pending;        /* there is no header, so the first record is still to be given */
    bool points_may_group, commas_may_group; /* as in 1.234 and 1,234 */
    bool after_total;                        /* the last row began with that word */
    char **names;                            /* of all columns */
    const char **other_names, **other_values;
    buffer choice, warning;
} delimited;

static bool is_other(const layout *columns, size_t position)
{
    return position != columns->x && position != columns->y && position != columns->id &&
           (position != columns->geometry || columns->keeps_geometry);
}

static inline const char *text_of(const delimited *table, size_t position)
{
    if (position >= table->records.field_count)
        return "";
    const char *text = table->records.fields[position].text;
    return table->layout.dump ? formula_unguarded(text) : text;
}

static bool name_columns(row_source *source, delimited *table)
{
    const layout *columns = &table->layout;
    table->names = calloc(table->width, sizeof(char *));
    table->other_names = calloc(table->width, sizeof(char *));
    table->other_values = calloc(table->width, sizeof(char *));
    if (!table->names || !table->other_names || !table->other_values)
        return out_of_memory();
    for (size_t i = 0; i < table->width; i++) {
        const char *title = text_of(table, i);
        char numbered[NUMBER_ROOM];
        (void)snprintf(numbered, sizeof numbered, "column%zu", i + 1);
        table->names[i] = strdup(columns->header && *title ? title : numbered);
        if (!table->names[i])
            return out_of_memory();
        if (*title || !is_other(columns, i) || i == columns->geometry)
            table->named_width = i + 1;
        if (is_other(columns, i))
            table->other_names[source->column_count++] = table->names[i];
    }
    source->columns = table->other_names;
    return true;
}

static void describe(row_source *source, delimited *table)
{
    const layout *columns = &table->layout;
    const char *pair = columns->latitude_first ? "(lat, lon)" : "(x, y)";
    if (columns->geometry == NO_COLUMN)
        buffer_format(&table->choice, "x: %s, y: %s", table->names[columns->x],
                      table->names[columns->y]);
    else
        buffer_format(&table->choice, "geometry: %s as %s", table->names[columns->geometry],
                      columns->pairs ? pair : "WKT");
    buffer_format(&table->choice, ", id: %s",
                  columns->id == NO_COLUMN ? "row number" : table->names[columns->id]);
    source->choice = buffer_string(&table->choice);
    source->warning = table->warning.size ? buffer_string(&table->warning) : NULL;
    source->detected_id = columns->id_detected ? table->names[columns->id] : NULL;
    source->metric = columns->metric;
    source->metric_by_range = columns->metric_by_range;
}

/* Reads down to the sample's first record. */
static bool pass_titles(row_source *source, delimited *table, const sample *start)
{
    record_reader *records = &table->records;
    const bool found = start->first < start->count;
    for (;;) {
        const read_result result = found ? records_try(records) : records_next(records);
        if (result == READ_FAILED)
            return false;
        if (result == READ_END)
            return failed_with(FAIL(HL_INVALID, "%s is empty", source->in.name));
        if (found && records->line >= start->records[start->first].line)
            return result == READ_OK || rows_fail(source, records->line);
        if (records->line > 1 || !start->declared)
            tally_add(&source->comments, records->line);
    }
}

static bool begin_table(row_source *source, delimited *table, const sample *start,
                        const row_options *options)
{
    layout *columns = &table->layout;
    if (!records_open(&table->records, &source->in, start->delimiter) ||
        !pass_titles(source, table, start))
        return false;
    if (!layout_choose(start, options, columns, &table->warning))
        return rows_fail(source, table->records.line);
    table->width = start->records[start->first].count;
    table->first_pending = !columns->header;
    /* Degrees have no thousands, and semicolons go with decimal commas. */
    if (columns->metric == HL_PLANE) {
        table->points_may_group = columns->decimal_commas && !columns->decimal_points;
        table->commas_may_group =
            columns->decimal_points || (!columns->decimal_commas && *start->delimiter != ';');
    }
    return name_columns(source, table);
}

static bool open_delimited(row_source *source, const row_options *options)
{
    delimited *table = calloc(1, sizeof *table);
    source->state = table;
    if (!table)
        return out_of_memory();
    sample start = {0};
    const bool begun = stream_decode(&source->in, options->encoding) &&
                       sample_take(&start, &source->in, options) &&
                       begin_table(source, table, &start, options);
    sample_free(&start);
    if (begun)
        describe(source, table);
    return begun;
}

static read_result read_unusual(const delimited *table, size_t position, double *value)
{
    const field *text = &table->records.fields[position];
    const number_form form = value_number(text, value);
    if (form == NUMBER_NONE && value_is_missing(text))
        return READ_NO_COORDINATES;
    if (form == NUMBER_NONE)
        failed_with(FAIL(HL_INVALID, "%s is '%.60s', which is not a finite number such as -12.5",
                         table->names[position], text->text));
    else if ((form == NUMBER_POINT_OR_GROUP && table->points_may_group) ||
             (form == NUMBER_COMMA_OR_GROUP && table->commas_may_group))
        failed_with(FAIL(HL_INVALID,
                         "%s is '%.60s', which could be thousands or decimals; drop the mark, "
                         "or add a 0 to the decimals",
                         table->names[position], text->text));
    else
        return READ_OK;
    return READ_BAD_ROW;
}

static inline read_result read_coordinate(const delimited *table, size_t position, double *value)
{
    const field *text = &table->records.fields[position];
    if (!table->points_may_group && number_parse(text->text, text->length, value))
        return READ_OK;
    return read_unusual(table, position, value);
}

static read_result read_point(const delimited *table, hl_row *row)
{
    const layout *columns = &table->layout;
    const field *text = &table->records.fields[columns->geometry];
    double numbers[2];
    const point_form form = value_point(text, numbers);
    if (form != POINT_NONE && form != POINT_EMPTY) {
        const bool swapped = form == POINT_PAIR && (columns->latitude_first || !columns->pairs);
        row->x = numbers[swapped];
        row->y = numbers[!swapped];
        return READ_OK;
    }
    /* An address that was never geocoded has no brackets. */
    if (form == POINT_EMPTY || value_is_missing(text) ||
        (columns->keeps_geometry && !strchr(text->text, '(')))
        return READ_NO_COORDINATES;
    failed_with(FAIL(HL_INVALID, "%s is '%.60s', which is neither POINT (x y) nor (lat, lon)",
                     table->names[columns->geometry], text->text));
    return READ_BAD_ROW;
}

/* Empty fields past the last column are harmless: spreadsheets leave them. */
static inline bool has_all_fields(const delimited *table)
{
    size_t count = table->records.field_count;
    while (count > table->width && table->records.fields[count - 1].length == 0)
        count--;
    return (count >= table->named_width && count <= table->width) ||
           failed_with(FAIL(HL_INVALID, "%zu field%s where the first row has %zu; %s", count,
                            count == 1 ? "" : "s", table->width,
                            count > table->width ? "quote values that hold the delimiter"
                                                 : "complete the row or remove it"));
}

static inline read_result read_place(const delimited *table, hl_row *row)
{
    if (!has_all_fields(table))
        return READ_BAD_ROW;
    if (table->layout.geometry != NO_COLUMN)
        return read_point(table, row);
    const read_result x = read_coordinate(table, table->layout.x, &row->x);
    if (x == READ_BAD_ROW)
        return x;
    const read_result y = read_coordinate(table, table->layout.y, &row->y);
    return y == READ_OK ? x : y;
}

static read_result next_delimited(row_source *source, hl_row *row)
{
    delimited *table = source->state;
    record_reader *records = &table->records;
    for (;;) {
        read_result result = table->first_pending ? READ_OK : records_try(records);
        table->first_pending = false;
        row->line = records->line;
        if (result == READ_END && table->after_total)
            source->warning = "the last row begins with 'Total'; remove it if it is not a point";
        if (result == READ_END || result == READ_FAILED)
            return result;
        if (result == READ_OK)
            result = read_place(table, row);
        if (result == READ_OK && records->comment != COMMENT_SURE)
            break;
        if (!records->comment ||
            (records->comment == COMMENT_MAYBE && result == READ_NO_COORDINATES))
            return result;
        tally_add(&source->comments, records->line);
    }
    const layout *columns = &table->layout;
    const field *first = records->fields;
    table->after_total = first->length == strlen("total") && (*first->text | ' ') == 't' &&
                         strcasecmp(first->text, "total") == 0;
    row->id = columns->id == NO_COLUMN ? NULL : text_of(table, columns->id);
    row->values = table->other_values;
    for (size_t i = 0, kept = 0; kept < source->column_count; i++)
        if (is_other(columns, i))
            table->other_values[kept++] = text_of(table, i);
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
    buffer_free(&table->warning);
    records_close(&table->records);
    free(table);
}

const row_format delimited_format = {
    .open = open_delimited, .next = next_delimited, .close = close_delimited};
