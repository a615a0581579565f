#include "formats/read/layout.h"
#include "tools/cli/failure.h"
#include "tools/commands/change.h"
#include "tools/commands/commands.h"
#include "tools/commands/common.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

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
    row_source source;
    const char **values;   /* by the layer's columns; NULL where the file has none */
    size_t *targets;       /* for each of the file's columns, the layer's */
    const char **id_value; /* among values, if the file's id column is an ordinary one */
    uint64_t rows, added;
} insert_job;

/* The first column of that name that has no value yet, or column_count. An exact match hides those
 * in another letter case. */
static size_t free_column(const insert_job *job, const hl_layer_info *layer, const char *name)
{
    for (int exact = 1; exact >= 0; exact--)
        for (size_t i = 0; i < layer->column_count; i++)
            if (!job->values[i] && (exact ? strcmp : strcasecmp)(layer->columns[i], name) == 0)
                return i;
    return layer->column_count;
}

static bool refuse_column(const insert_job *job, const hl_layer_info *layer, const char *name)
{
    buffer list = {0};
    bool repeated = false;
    for (size_t i = 0; i < layer->column_count; i++) {
        buffer_add_listed(&list, layer->columns[i]);
        repeated |= strcasecmp(layer->columns[i], name) == 0;
    }
    failure_record(EXIT_FAILED,
                   "%s: layer '%s' has no %scolumn '%.200s'; remove it from the file, or load the "
                   "layer anew (its columns: %s)",
                   job->source.in.name, job->layer, repeated ? "second " : "", name,
                   list.size ? buffer_string(&list) : "none");
    buffer_free(&list);
    return false;
}

/* As the reader calls a column without a name, such as the one after a trailing delimiter. */
static bool is_unnamed(const char *name)
{
    const size_t prefix = strlen("column");
    return strncmp(name, "column", prefix) == 0 && name[prefix] &&
           !name[prefix + strspn(name + prefix, "0123456789")];
}

static bool match_columns(insert_job *job, const hl_layer_info *layer)
{
    const row_source *source = &job->source;
    job->values = calloc(layer->column_count + 1, sizeof *job->values);
    job->targets = calloc(source->column_count + 1, sizeof *job->targets);
    if (!job->values || !job->targets)
        return REFUSE_MEMORY();
    for (size_t i = 0; i < source->column_count; i++) {
        job->targets[i] = free_column(job, layer, source->columns[i]);
        if (job->targets[i] < layer->column_count)
            job->values[job->targets[i]] = "";
        else if (is_unnamed(source->columns[i]))
            job->targets[i] = NO_COLUMN;
        else
            return refuse_column(job, layer, source->columns[i]);
    }
    /* load keeps a column called id as an ordinary one if it repeats, and so must more such rows.
     */
    if (source->detected_id &&
        (strcasecmp(source->detected_id, "id") != 0 || (!job->replace && !layer->text_ids))) {
        const size_t kept = free_column(job, layer, source->detected_id);
        job->id_value = kept < layer->column_count ? &job->values[kept] : NULL;
    }
    return true;
}

/* Records the failure too. */
static hl_status insert_row(hl_txn *txn, const insert_job *job, hl_row row)
{
    for (size_t i = 0; i < job->source.column_count; i++) {
        if (job->targets[i] != NO_COLUMN) {
            job->values[job->targets[i]] = row.values[i];
        } else if (*row.values[i]) {
            failure_record(EXIT_FAILED,
                           "layer '%s' has no column '%s'; name it in a header, or remove it",
                           job->layer, job->source.columns[i]);
            return HL_INVALID;
        }
    }
    row.values = job->values;
    if (job->id_value) {
        *job->id_value = row.id;
        row.id = NULL;
    }
    const hl_status status = hl_insert(txn, job->layer, &row, job->replace);
    return succeeded(status) ? HL_OK : status;
}

static bool describe(const hl_txn *txn, const char *name, hl_layer_info *info)
{
    const hl_layer *layer;
    if (!succeeded(hl_txn_layer(txn, name, &layer)))
        return false;
    *info = hl_layer_describe(layer);
    return true;
}

static bool insert_rows(hl_txn *txn, void *context)
{
    insert_job *job = context;
    hl_layer_info before, after;
    if (!describe(txn, job->layer, &before) || !match_columns(job, &before))
        return false;
    hl_row row = {0};
    read_result result;
    while ((result = rows_next(&job->source, &row)) == READ_OK) {
        const hl_status status = insert_row(txn, job, row);
        if (status == HL_OK)
            job->rows++;
        else if (status != HL_INVALID && status != HL_EXISTS)
            return rows_fail(&job->source, row.line);
        else if (!rows_reject(&job->source, row.line))
            return false;
        if (!row_done("inserting", &job->source.in, job->source.number))
            return false;
    }
    if (result != READ_END || !describe(txn, job->layer, &after))
        return false;
    job->added = after.points - before.points;
    return true;
}

static void report(const insert_job *job)
{
    char moved[48] = "";
    if (job->replace)
        (void)snprintf(moved, sizeof moved, " and moved %" PRIu64, job->rows - job->added);
    note("inserted %" PRIu64 " point%s into '%s'%s (%s)", job->added, plural(job->added),
         job->layer, moved, job->source.choice);
    rows_report(&job->source);
    if (job->id_value)
        note("warning: '%s' is an ordinary column of the layer, so the rows were numbered on; --id "
             "takes it for the ids",
             job->source.detected_id);
}

static bool run(const arguments *given)
{
    row_options columns;
    if (!chosen_columns(given, &options[ID], &columns))
        return false;
    insert_job job = {.layer = given->operands[1],
                      .replace = argument(given, &options[REPLACE])->given};
    const bool inserted =
        rows_open(&job.source, given->operands[2], &columns) &&
        change_database(given->operands[0], (hl_open_options){0}, insert_rows, &job);
    if (inserted)
        report(&job);
    rows_close(&job.source);
    free((void *)job.values);
    free(job.targets);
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
