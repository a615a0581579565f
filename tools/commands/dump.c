#include "tools/cli/failure.h"
#include "tools/commands/commands.h"
#include "tools/commands/common.h"

enum { SCAN_POOL_PAGES = 256 }; /* a scan does not come back to a page */

typedef struct dump_job {
    hl_layer_info layer;
    table output;
    buffer text;
} dump_job;

static bool print_point(void *context, const hl_point *point, const hl_record *record)
{
    dump_job *job = context;
    table_row row = row_begin(&job->output, &job->text, point->x, point->y);
    if (job->layer.text_ids)
        row_text(&row, record->id);
    else
        row_integer(&row, point->key);
    row_number(&row, point->x);
    row_number(&row, point->y);
    for (size_t i = 0; i < job->layer.column_count; i++)
        row_text(&row, record->values[i]);
    row_end(&row);
    return job->text.size < TABLE_WRITE_BYTES || table_write(&job->output, &job->text);
}

static bool dump_layer(hl_reader *reader, const hl_layer *layer, table_format format)
{
    dump_job job = {.layer = hl_layer_describe(layer), .output = {.format = format}};
    table_add_columns(&job.output, (const char *const[]){"id", "x", "y", NULL});
    for (size_t i = 0; i < job.layer.column_count; i++)
        table_add_column(&job.output, job.layer.columns[i]);
    table_end_columns(&job.output);
    const hl_status status = hl_scan(reader, layer, print_point, &job);
    const bool dumped =
        status != HL_STOPPED && succeeded(status) && table_finish(&job.output, &job.text);
    if (dumped && format == FORMAT_CSV && job.layer.metric == HL_SPHERE)
        note("x and y are longitude and latitude; load this with --metric sphere");
    table_free(&job.output);
    buffer_free(&job.text);
    return dumped;
}

static bool run(const arguments *given)
{
    snapshot view;
    const hl_layer *layer = NULL;
    const bool dumped =
        snapshot_open(&view, given->operands[0], &(hl_pool_options){.pages = SCAN_POOL_PAGES}) &&
        succeeded(hl_layer_find(view.reader, given->operands[1], &layer)) &&
        dump_layer(view.reader, layer, chosen_format(given));
    snapshot_close(&view);
    return dumped;
}

const command dump_command = {
    .name = "dump",
    .summary = "print a layer's points",
    .operands = {"DB", "LAYER"},
    .description = "Prints id, x, y and the other columns of every point, in id order.",
    .example = "hinterland dump db stores --format geojson",
    .options = {format_options},
    .run = run,
};
