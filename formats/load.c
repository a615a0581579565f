/* Makes a layer from an input. */
#include "base/number.h"
#include "formats/api.h"
#include "formats/read/rows.h"

typedef struct counter {
    uint64_t value;
    size_t length;
    char text[NUMBER_ROOM];
} counter;

/* Nine times in ten only the last digit changes. */
static const char *count_to(counter *number, uint64_t value)
{
    if (value == number->value + 1 && number->length && number->text[number->length - 1] != '9') {
        number->text[number->length - 1]++;
    } else {
        number->length = number_print_integer(number->text, (int64_t)value);
        number->text[number->length] = '\0';
    }
    number->value = value;
    return number->text;
}

static bool copy_rows(row_source *source, hl_loader *loader)
{
    hl_row row = {0};
    read_result result;
    counter number = {0};
    while ((result = rows_next(source, &row)) == READ_OK) {
        /* Numbered here, so that a row's id does not depend on which others are skipped. */
        const char *own_id = row.id;
        row.id = own_id ? own_id : count_to(&number, source->number);
        const hl_status status = hl_load_row(loader, &row);
        row.id = own_id;
        if (!succeeded(status) && !(status == HL_INVALID && rows_reject(source, row.line)))
            return false;
        if (!stream_row_done(&source->in, "reading", source->number))
            return false;
    }
    if (result != READ_END)
        return false;
    if (source->number == 0 || source->number > source->no_coordinates.count + source->bad.count)
        return true;
    return failed_with(FAIL(HL_INVALID, "%s: no row has usable coordinates (%s)%s%s",
                            source->in.name, source->choice,
                            source->bad.count ? "; the first fault: " : "", source->first_fault));
}

static hl_on_repeat repeat_rule(const row_source *source)
{
    if (source->detected_id)
        return HL_REPEAT_RENUMBER;
    return source->policy == HL_ROWS_SKIP_BAD ? HL_REPEAT_SKIP : HL_REPEAT_FAIL;
}

static bool building_progress(void *in, double done)
{
    return stream_progress(in, "building", done, 0);
}

static bool load(row_source *source, hl_txn *txn, const char *layer,
                 const hl_input_load_options *options)
{
    const hl_load_options settings = {
        .metric = options->metric_given ? options->metric : source->metric,
        .index = options->index,
        .replace = options->replace,
        .memory = options->memory,
        .columns = source->columns,
        .column_count = source->column_count,
        .on_repeat = repeat_rule(source),
        .id_column = source->detected_id,
        .progress = building_progress,
        .context = &source->in,
        .build = options->build,
    };
    source->metric_guessed = source->metric_by_range && !options->metric_given;
    hl_loader *loader = NULL;
    if (!succeeded(hl_load_begin(txn, layer, &settings, &loader)))
        return false;
    if (!copy_rows(source, loader)) {
        hl_load_cancel(loader);
        return false;
    }
    const hl_status status = hl_load_finish(loader, &source->loaded);
    if (!succeeded(status) && status == HL_EXISTS)
        failure_prefix("%s, ", source->in.name);
    return status == HL_OK;
}

hl_status hl_input_load(hl_input *input, hl_txn *txn, const char *layer,
                        const hl_input_load_options *options, uint64_t *points)
{
    hl_input_load_options known;
    const bool loaded =
        options_copy(&known, sizeof known, options) && load(input, txn, layer, &known);
    if (points)
        *points = loaded ? input->loaded.points : 0;
    return status_of(loaded);
}
