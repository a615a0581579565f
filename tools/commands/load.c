#include "base/number.h"
#include "tools/cli/failure.h"
#include "tools/commands/change.h"
#include "tools/commands/commands.h"
#include "tools/commands/common.h"

#include <inttypes.h>

enum { ID, METRIC, INDEX, BUILD, PAGE_SIZE, REPLACE };

static const char *const build_names[] = {"bulk", "insert", NULL};

static const option options[] = {
    [ID] = {"--id", OPTION_TEXT, "COL",
            .help = "the id column (default: detected, or row numbers)"},
    [METRIC] = {"--metric", OPTION_CHOICE, "NAME", .help = "of distances (default: by the columns)",
                .choices = metric_names},
    [INDEX] = {"--index", OPTION_CHOICE, "NAME", .help = "to build", .choices = index_names},
    [BUILD] = {"--build", OPTION_CHOICE, "NAME", .help = "how the tree is made (default bulk)",
               .choices = build_names},
    [PAGE_SIZE] = {"--page-size", OPTION_SIZE, "N",
                   .help = "of a new database: a power of two, 1K to 64K (default 4K)"},
    [REPLACE] = {"--replace", OPTION_FLAG, .help = "replace a layer of the same name"},
    {0},
};

typedef struct load_job {
    const arguments *given;
    row_source source;
    hl_metric metric;
    hl_load_report report;
} load_job;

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
        if (!row_done("reading", &source->in, source->number))
            return false;
    }
    if (result != READ_END)
        return false;
    if (source->number == 0 || source->number > source->unplaced.count + source->bad.count)
        return true;
    return REFUSE("%s: no row has usable coordinates (%s)%s%s", source->in.name, source->choice,
                  source->bad.count ? "; the first fault: " : "", source->first_fault);
}

static hl_on_repeat repeat_rule(const row_source *source)
{
    if (source->detected_id)
        return HL_REPEAT_RENUMBER;
    return source->policy == ROWS_SKIP_BAD ? HL_REPEAT_SKIP : HL_REPEAT_FAIL;
}

static bool load_layer(hl_txn *txn, void *context)
{
    load_job *job = context;
    const arguments *given = job->given;
    const option_value *metric = argument(given, &options[METRIC]);
    job->metric = metric->given ? (hl_metric)metric->integer : job->source.metric;
    const hl_load_options settings = {
        .metric = job->metric,
        .index = (hl_index)argument(given, &options[INDEX])->integer,
        .replace = argument(given, &options[REPLACE])->given,
        .memory = argument(given, &memory_options[0])->integer,
        .columns = job->source.columns,
        .column_count = job->source.column_count,
        .on_repeat = repeat_rule(&job->source),
        .id_column = job->source.detected_id,
        .progress = building_progress,
        .context = "building",
        .build = (hl_build)argument(given, &options[BUILD])->integer,
    };
    hl_loader *loader = NULL;
    hl_status status = hl_load_begin(txn, given->operands[1], &settings, &loader);
    if (status == HL_EXISTS)
        return REFUSE("%s already has a layer '%s'; add --replace to load over it",
                      given->operands[0], given->operands[1]);
    if (!succeeded(status))
        return false;
    if (!copy_rows(&job->source, loader)) {
        hl_load_cancel(loader);
        return false;
    }
    status = hl_load_finish(loader, &job->report);
    return succeeded(status) || (status == HL_EXISTS && REFUSE_AT("%s, ", job->source.in.name));
}

static void report(const load_job *job)
{
    const hl_load_report *done = &job->report;
    note("loaded %" PRIu64 " point%s into '%s' (%s, metric: %s)", done->points,
         plural(done->points), job->given->operands[1], job->source.choice,
         metric_names[job->metric]);
    if (job->source.metric_by_range && !argument(job->given, &options[METRIC])->given)
        note("the coordinates fit longitude and latitude, so they were taken as degrees; if they "
             "are not, add --metric plane");
    rows_report(&job->source);
    if (done->repeats && !job->source.detected_id)
        note("%s: skipped %" PRIu64 " row%s with a repeated id (the first is %s %" PRIu64 ")",
             job->source.in.name, done->repeats, plural(done->repeats), job->source.unit,
             done->first_repeat_line);
    if (done->repeats && job->source.detected_id)
        note("warning: %s, %s %" PRIu64 ": column '%s' repeats a value, so it is kept as an "
             "ordinary column and the rows are numbered from 1",
             job->source.in.name, job->source.unit, done->first_repeat_line,
             job->source.detected_id);
}

static bool run(const arguments *given)
{
    const option_value *page_size = argument(given, &options[PAGE_SIZE]);
    const uint64_t bytes = page_size->integer;
    if (page_size->given &&
        (bytes < HL_MIN_PAGE_SIZE || bytes > HL_MAX_PAGE_SIZE || (bytes & (bytes - 1))))
        return REFUSE_USAGE("--page-size takes a power of two from 1024 to 65536, not '%s'",
                            page_size->text);
    row_options columns;
    if (!chosen_columns(given, &options[ID], &columns))
        return false;
    const hl_open_options open = {
        .create = true, .remove_unused = true, .page_size = (uint32_t)bytes};
    load_job job = {.given = given};
    const bool loaded = rows_open(&job.source, given->operands[2], &columns) &&
                        change_database(given->operands[0], open, load_layer, &job);
    if (loaded)
        report(&job);
    rows_close(&job.source);
    return loaded;
}

const command load_command = {
    .name = "load",
    .summary = "make a layer from a file of points",
    .operands = {"DB", "LAYER", "FILE"},
    .description =
        "Makes a layer from a file of points, and the database if there is none. FILE may be\n"
        "gzip, or - for standard input. The coordinates and the id are found from the header;\n"
        "without one, two columns are 'x y' and three are 'id x y'. Other columns are kept.\n"
        "Longitude and latitude choose the sphere, where distances are metres.",
    .example = "hinterland load db stores stores.csv --x east --y north --id code",
    .options = {column_options, options, memory_options},
    .run = run,
};
