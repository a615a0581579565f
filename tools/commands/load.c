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
    hl_input *input;
    hl_metric metric;
    uint64_t points;
} load_job;

static bool load_layer(hl_txn *txn, void *context)
{
    load_job *job = context;
    const arguments *given = job->given;
    const char *name = given->operands[1];
    const option_value *metric = argument(given, &options[METRIC]);
    job->metric = metric->given ? (hl_metric)metric->integer : hl_input_metric(job->input);
    const hl_input_load_options settings = {
        .size = sizeof settings,
        .metric_given = metric->given,
        .metric = job->metric,
        .index = (hl_index)argument(given, &options[INDEX])->integer,
        .build = (hl_build)argument(given, &options[BUILD])->integer,
        .replace = argument(given, &options[REPLACE])->given,
        .memory = argument(given, &memory_options[0])->integer,
    };
    const hl_layer *layer;
    const bool taken = !settings.replace && hl_txn_layer(txn, name, &layer) == HL_OK;
    const hl_status status = hl_input_load(job->input, txn, name, &settings, &job->points);
    if (status == HL_EXISTS && taken)
        return REFUSE("%s already has a layer '%s'; add --replace to load over it",
                      given->operands[0], name);
    return status == HL_OK;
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
    const bool loaded = hl_input_open(given->operands[2], &columns, &job.input) == HL_OK &&
                        change_database(given->operands[0], open, load_layer, &job);
    if (loaded) {
        note("loaded %" PRIu64 " point%s into '%s' (%s, metric: %s)", job.points,
             plural(job.points), given->operands[1], hl_input_summary(job.input),
             metric_names[job.metric]);
        hl_input_report(job.input);
    }
    hl_input_close(job.input);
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
