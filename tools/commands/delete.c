#include "formats/read/records.h"
#include "tools/cli/failure.h"
#include "tools/commands/change.h"
#include "tools/commands/commands.h"
#include "tools/commands/common.h"

#include <inttypes.h>

enum { ID, IDS };

static const option options[] = {
    [ID] = {"--id", OPTION_TEXT, "ID", .help = "the point to remove"},
    [IDS] = {"--ids", OPTION_FILE, "FILE", .help = "the points to remove, one id a line"},
    {0},
};

typedef struct delete_job {
    const char *layer, *id;
    stream in;
    record_reader ids;
    uint64_t deleted;
} delete_job;

static bool delete_one(hl_txn *txn, void *context)
{
    delete_job *job = context;
    job->deleted = 1;
    return succeeded(hl_delete(txn, job->layer, job->id));
}

static bool delete_listed(hl_txn *txn, void *context)
{
    delete_job *job = context;
    const hl_layer *layer;
    if (!succeeded(hl_txn_layer(txn, job->layer, &layer)))
        return false;
    read_result result;
    while ((result = records_next(&job->ids)) == READ_OK) {
        if (!succeeded(hl_delete(txn, job->layer, job->ids.fields[0].text))) {
            failure_at_line(job->in.name, job->ids.line);
            return false;
        }
        if (!stream_row_done(&job->in, "deleting", ++job->deleted))
            return false;
    }
    return result == READ_END;
}

static bool run(const arguments *given)
{
    const char *list = argument(given, &options[IDS])->text;
    delete_job job = {.layer = given->operands[1], .id = argument(given, &options[ID])->text};
    if (!list == !job.id)
        return REFUSE_USAGE("give %sone of --id ID and --ids FILE", list ? "only " : "");
    const bool deleted = (!list || (stream_open_with(&job.in, list, &input_callbacks) &&
                                    records_open(&job.ids, &job.in, DELIMITER_NONE))) &&
                         change_database(given->operands[0], (hl_open_options){0},
                                         list ? delete_listed : delete_one, &job);
    if (deleted)
        note("deleted %" PRIu64 " point%s from '%s'", job.deleted, plural(job.deleted), job.layer);
    records_close(&job.ids);
    stream_close(&job.in);
    return deleted;
}

const command delete_command = {
    .name = "delete",
    .summary = "remove points from a layer",
    .operands = {"DB", "LAYER"},
    .usage = "(--id ID | --ids FILE)",
    .description = "Removes all the points named or, if an id is unknown, none.",
    .example = "hinterland delete db stores --id 42",
    .options = {options},
    .run = run,
};
