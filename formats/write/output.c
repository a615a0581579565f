/* The public functions for writing. They check the caller's rows, which table.c trusts. */
#include "formats/api.h"
#include "formats/write/table.h"

#include <math.h>
#include <stdlib.h>

struct hl_output {
    table table;
    table_sink sink;
    size_t column_count;
    buffer text;
    size_t whole; /* the bytes of text that are complete rows */
    table_row row;
    size_t cells;
    bool in_row; /* a row has begun, and has a usable geometry */
};

static void drop_open_row(hl_output *output)
{
    output->text.size = output->whole;
    output->in_row = false;
}

hl_status hl_output_open(const hl_output_options *options, hl_output **output)
{
    *output = NULL;
    hl_output_options known;
    if (!options_copy(&known, sizeof known, options))
        return status_of(false);
    if (!known.write || (unsigned)known.format > HL_OUTPUT_GEOJSON)
        return status_of(
            failed_with(FAIL(HL_INVALID, "an output needs a write callback and a known format")));
    hl_output *self = malloc(sizeof *self);
    if (!self)
        return status_of(out_of_memory());
    *self = (hl_output){.table = {.format = (table_format)known.format, .raw = known.raw},
                        .sink = {.write = known.write, .context = known.context},
                        .column_count = known.column_count};
    for (size_t i = 0; i < known.column_count; i++)
        table_add_column(&self->table, known.columns[i]);
    table_end_columns(&self->table);
    *output = self;
    return HL_OK;
}

void hl_output_begin_row(hl_output *output, double x, double y)
{
    drop_open_row(output);
    output->cells = 0;
    output->in_row = output->table.format != FORMAT_GEOJSON || (isfinite(x) && isfinite(y));
    if (output->in_row)
        output->row = row_begin(&output->table, &output->text, x, y);
}

/* Counts a cell, and says whether the row has a column for it. */
static bool take_cell(hl_output *output)
{
    return output->in_row && output->cells++ < output->column_count;
}

void hl_output_text(hl_output *output, const char *value)
{
    if (!take_cell(output))
        return;
    if (value)
        row_text(&output->row, value);
    else
        row_blank(&output->row);
}

void hl_output_number(hl_output *output, double value)
{
    if (!isfinite(value))
        hl_output_text(output, NULL);
    else if (take_cell(output))
        row_number(&output->row, value);
}

void hl_output_integer(hl_output *output, int64_t value)
{
    if (take_cell(output))
        row_integer(&output->row, value);
}

void hl_output_boolean(hl_output *output, bool value)
{
    if (take_cell(output))
        row_boolean(&output->row, value);
}

hl_status hl_output_end_row(hl_output *output)
{
    if (!output->in_row || output->cells != output->column_count) {
        drop_open_row(output);
        return status_of(failed_with(FAIL(
            HL_INVALID, "a row must be begun, at a finite point in GeoJSON, and have %zu cells",
            output->column_count)));
    }
    row_end(&output->row);
    output->in_row = false;
    const bool written = (output->text.size < TABLE_WRITE_BYTES && !output->text.failed) ||
                         table_send(&output->table, &output->text, output->sink);
    output->whole = output->text.size;
    return status_of(written);
}

hl_status hl_output_finish(hl_output *output)
{
    drop_open_row(output);
    return status_of(table_send_last(&output->table, &output->text, output->sink));
}

void hl_output_close(hl_output *output)
{
    if (!output)
        return;
    table_free(&output->table);
    buffer_free(&output->text);
    free(output);
}
