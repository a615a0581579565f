#include "tools/cli/failure.h"
#include "tools/commands/change.h"
#include "tools/commands/commands.h"
#include "tools/commands/common.h"

#include <inttypes.h>
#include <stdio.h>

enum { ID, REPLACE };

static const option options[] = {
    [ID] = {"--id", OPTION_TEXT, "COL",
            .help = "the id column (default: detected, or numbered on)"},
    [REPLACE] = {"--replace", OPTION_FLAG, .help = "move the points whose ids exist"},
    {0},
};

typedef struct insert_job {
    const char *layer;
    bool replace;
    hl_input *input;
    uint64_t added, moved;
} insert_job;

static bool insert_rows(hl_txn *txn, void *context)
{
    insert_job *job = context;
    return hl_input_insert(job->input, txn, job->layer, job->replace, &job->added, &job->moved) ==
           HL_OK;
}

static void report(const insert_job *job)
{
    char moved[48] = "";
    if (job->replace)
        (void)snprintf(moved, sizeof moved, " and moved %" PRIu64, job->moved);
    note("inserted %" PRIu64 " point%s into '%s'%s (%s)", job->added, plural(job->added),
         job->layer, moved, hl_input_summary(job->input));
    hl_input_report(job->input);
}

static bool run(const arguments *given)
{
    row_options columns;
    if (!chosen_columns(given, &options[ID], &columns))
        return false;
    insert_job job = {.layer = given->operands[1],
                      .replace = argument(given, &options[REPLACE])->given};
    const bool inserted =
        hl_input_open(given->operands[2], &columns, &job.input) == HL_OK &&
        change_database(given->operands[0], (hl_open_options){0}, insert_rows, &job);
    if (inserted)
        report(&job);
    hl_input_close(job.input);
    return inserted;
}

const command insert_command = {
    .name = "insert",
    .summary = "add points to a layer, or move them",
    .operands = {"DB", "LAYER", "FILE"},
    .description =
        "Adds all rows of FILE, which is read as by load, or none. Its other columns are\n"
        "matched to the layer's by name. A column that it lacks is empty for a new point,\n"
        "and keeps its value for one that moves.",
    .example = "hinterland insert db stores moved.csv --replace",
    .options = {column_options, options},
    .run = run,
};
