#include "tools/cli/failure.h"
#include "tools/cli/interrupt.h"
#include "tools/commands/change.h"
#include "tools/commands/commands.h"

static bool run(const arguments *given)
{
    hl_db *db = NULL;
    if (!open_for_writing(given->operands[0], (hl_open_options){0}, &db))
        return false;
    const bool copied = succeeded(hl_backup(db, given->operands[1], building_progress, "copying"));
    hl_close(db);
    if (copied)
        note("copied %s to %s", given->operands[0], given->operands[1]);
    return copied;
}

const command backup_command = {
    .name = "backup",
    .summary = "copy a database, also while it is written",
    .operands = {"DB", "COPY"},
    .description = "Copies the last commit to a new or empty directory, verifying each page.",
    .example = "hinterland backup db db-monday",
    .run = run,
};
