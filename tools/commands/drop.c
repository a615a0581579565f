#include "tools/cli/failure.h"
#include "tools/commands/change.h"
#include "tools/commands/commands.h"

static bool drop_layer(hl_txn *txn, void *context)
{
    const char *const *layer = context;
    return succeeded(hl_drop(txn, *layer));
}

static bool run(const arguments *given)
{
    const char *layer = given->operands[1];
    return change_database(given->operands[0], (hl_open_options){0}, drop_layer, &layer);
}

const command drop_command = {
    .name = "drop",
    .summary = "remove a layer",
    .operands = {"DB", "LAYER"},
    .description = "Removes a layer and frees its pages for later loads.",
    .example = "hinterland drop db stores",
    .run = run,
};
