/* Opening a file in whichever format it has, and the public functions for reading. */
#include "formats/api.h"
#include "formats/read/formats.h"

#include <inttypes.h>
#include <stdlib.h>

/* Tried in order. The last takes anything. */
static const row_format *const formats[] = {&shapefile_format, &foreign_format, &geojson_format,
                                            &dimacs_format, &delimited_format};

bool rows_open(row_source *source, const char *path, const row_options *options)
{
    *source = (row_source){.unit = "line", .policy = options->policy};
    if (!stream_open_with(&source->in, path, options))
        return false;
    for (size_t i = 0; i < sizeof formats / sizeof(const row_format *); i++) {
        source->format = formats[i];
        if (!source->format->recognises || source->format->recognises(&source->in))
            break;
    }
    return source->format->open(source, options);
}

void rows_close(row_source *source)
{
    if (source->format)
        source->format->close(source);
    stream_close(&source->in);
    *source = (row_source){0};
}

static bool check_options(const hl_input_options *options)
{
    if (options->geometry && (options->x || options->y))
        return failed_by_usage(FAIL(HL_INVALID, "give either the `geometry` option or the `x` "
                                                "option and the `y` option"));
    if (options->delimiter && !is_delimiter(options->delimiter))
        return failed_by_usage(FAIL(HL_INVALID, "the `delimiter` option takes one character other "
                                                "than a quote or a line break"));
    return (unsigned)options->policy <= HL_ROWS_SKIP_BAD ||
           failed_by_usage(FAIL(HL_INVALID, "there is no policy %d", (int)options->policy));
}

hl_status hl_input_open(const char *path, const hl_input_options *options, hl_input **input)
{
    *input = NULL;
    hl_input_options known;
    if (!options_copy(&known, sizeof known, options) || !check_options(&known))
        return status_of(false);
    hl_input *self = malloc(sizeof *self);
    if (!self)
        return status_of(out_of_memory());
    const bool opened = rows_open(self, path, &known);
    if (opened)
        *input = self;
    else
        hl_input_close(self);
    return status_of(opened);
}

void hl_input_close(hl_input *input)
{
    if (input)
        rows_close(input);
    free(input);
}

size_t hl_input_column_count(const hl_input *input)
{
    return input->column_count;
}

const char *hl_input_column_name(const hl_input *input, size_t position)
{
    return position < input->column_count ? input->columns[position] : NULL;
}

hl_metric hl_input_metric(const hl_input *input)
{
    return input->metric;
}

const char *hl_input_summary(const hl_input *input)
{
    return input->choice;
}

hl_status hl_input_next(hl_input *input, const hl_row **row)
{
    const read_result result = rows_next(input, &input->row);
    *row = result == READ_OK ? &input->row : NULL;
    return status_of(result != READ_FAILED);
}

void hl_input_report(const hl_input *input)
{
    const stream *in = &input->in;
    if (input->metric_guessed)
        stream_notice(in, HL_NOTICE_NOTE,
                      "the coordinates fit longitude and latitude, so they were taken as degrees; "
                      "if they are not, add the `metric` option set to plane");
    rows_report(input);
    const hl_load_report *loaded = &input->loaded;
    if (loaded->repeats && !input->detected_id)
        stream_notice(in, HL_NOTICE_NOTE,
                      "%s: skipped %" PRIu64 " row%s with a repeated id (the first is %s %" PRIu64
                      ")",
                      in->name, loaded->repeats, loaded->repeats == 1 ? "" : "s", input->unit,
                      loaded->first_repeat_line);
    if (loaded->repeats && input->detected_id)
        stream_notice(in, HL_NOTICE_WARNING,
                      "%s, %s %" PRIu64 ": column '%s' repeats a value, so it is kept as an "
                      "ordinary column and the rows are numbered from 1",
                      in->name, input->unit, loaded->first_repeat_line, input->detected_id);
    if (input->id_is_ordinary)
        stream_notice(in, HL_NOTICE_WARNING,
                      "'%s' is an ordinary column of the layer, so the rows were numbered on; "
                      "the `id` option takes it for the ids",
                      input->detected_id);
}
