#include "formats/write/escape.h"
#include "tools/commands/commands.h"
#include "tools/commands/common.h"

#include <inttypes.h>

enum { AS_TEXT, AS_CSV, AS_JSON };

static const char *const formats[] = {"text", "csv", "json", NULL};

static const option options[] = {
    {"--format", OPTION_CHOICE, "NAME", .help = "of the output (default text)", .choices = formats},
    {0},
};

static void add_box(buffer *out, hl_box box)
{
    const double sides[] = {box.x0, box.y0, box.x1, box.y1};
    for (size_t i = 0; i < 4; i++) {
        buffer_add_text(out, i ? "," : "");
        write_number(out, sides[i]);
    }
}

static void add_text(buffer *out, const hl_layer_info *layer)
{
    buffer_format(out, "\n%s\n  points   %" PRIu64 ", with %s ids\n  metric   %s\n", layer->name,
                  layer->points, layer->text_ids ? "text" : "integer", metric_names[layer->metric]);
    buffer_format(out, "  index    %s, height %" PRIu32 "\n", index_names[layer->index],
                  layer->height);
    buffer_format(out, "  pages    %" PRIu64 " (%" PRIu64 " in the tree)", layer->pages,
                  layer->tree_pages);
    if (layer->points) {
        buffer_add_text(out, "\n  bbox     ");
        add_box(out, layer->bbox);
    }
    for (size_t i = 0; i < layer->column_count; i++)
        buffer_format(out, "%s%s", i ? ", " : "\n  columns  ", layer->columns[i]);
    buffer_add_char(out, '\n');
}

static void add_csv(buffer *out, const hl_layer_info *layer)
{
    write_csv_text(out, layer->name);
    buffer_format(out, ",%" PRIu64 ",%s,%s,", layer->points, metric_names[layer->metric],
                  index_names[layer->index]);
    if (layer->points)
        add_box(out, layer->bbox);
    else
        buffer_add_text(out, ",,,");
    buffer_format(out, ",%" PRIu32 ",%" PRIu64 "\n", layer->height, layer->pages);
}

static void add_json(buffer *out, const hl_layer_info *layer)
{
    buffer_add_text(out, "\n  {\"name\": ");
    write_json_text(out, layer->name);
    buffer_format(out, ", \"points\": %" PRIu64 ", \"metric\": \"%s\", \"index\": \"%s\"",
                  layer->points, metric_names[layer->metric], index_names[layer->index]);
    buffer_add_text(out, layer->points ? ", \"bbox\": [" : ", \"bbox\": null");
    if (layer->points) {
        add_box(out, layer->bbox);
        buffer_add_char(out, ']');
    }
    buffer_format(out,
                  ", \"height\": %" PRIu32 ", \"pages\": %" PRIu64 ", \"tree_pages\": %" PRIu64,
                  layer->height, layer->pages, layer->tree_pages);
    buffer_format(out, ", \"leaf_capacity\": %" PRIu32 ", \"inner_capacity\": %" PRIu32,
                  layer->leaf_capacity, layer->inner_capacity);
    buffer_format(out, ", \"ids\": \"%s\", \"columns\": [", layer->text_ids ? "text" : "integer");
    for (size_t i = 0; i < layer->column_count; i++) {
        buffer_add_text(out, i ? ", " : "");
        write_json_text(out, layer->columns[i]);
    }
    buffer_add_text(out, "]}");
}

static void describe(buffer *out, const snapshot *view, uint64_t format)
{
    static void (*const add_layer[])(buffer *, const hl_layer_info *) = {
        [AS_TEXT] = add_text, [AS_CSV] = add_csv, [AS_JSON] = add_json};
    const size_t count = hl_layer_count(view->reader);
    if (format == AS_TEXT)
        buffer_format(out, "format %d, pages of %" PRIu32 " bytes, %zu layer%s\n",
                      (int)hl_format_version(view->reader), hl_page_size(view->db), count,
                      count == 1 ? "" : "s");
    else if (format == AS_CSV)
        buffer_add_text(out, "name,points,metric,index,x0,y0,x1,y1,height,pages\n");
    else
        buffer_format(out, "{\"format_version\": %d, \"page_size\": %" PRIu32 ", \"layers\": [",
                      (int)hl_format_version(view->reader), hl_page_size(view->db));
    for (size_t i = 0; i < count; i++) {
        const hl_layer_info layer = hl_layer_describe(hl_layer_at(view->reader, i));
        if (format == AS_JSON && i > 0)
            buffer_add_char(out, ',');
        add_layer[format](out, &layer);
    }
    if (format == AS_JSON)
        buffer_add_text(out, "\n]}\n");
}

static bool run(const arguments *given)
{
    snapshot view;
    buffer text = {0};
    const bool opened = snapshot_open(&view, given->operands[0], NULL);
    if (opened)
        describe(&text, &view, argument(given, &options[0])->integer);
    snapshot_close(&view);
    const bool printed = opened && write_standard_output(&text);
    buffer_free(&text);
    return printed;
}

const command info_command = {
    .name = "info",
    .summary = "describe a database and its layers",
    .operands = {"DB"},
    .description = "Lists the layers with their sizes, bounding boxes, indexes and columns.",
    .example = "hinterland info db --format json",
    .options = {options},
    .run = run,
};
