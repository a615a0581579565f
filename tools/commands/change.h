/* What the commands that write share: the transaction, waiting, progress and interruption. */
#ifndef TOOLS_COMMANDS_CHANGE_H
#define TOOLS_COMMANDS_CHANGE_H

#include "hinterland.h"
#include "tools/cli/command.h"

/* --memory, the only one. */
extern const option memory_options[];

/* From here on, signals are caught (see interrupt.h). */
bool open_for_writing(const char *path, hl_open_options options, hl_db **db);

/* Runs change in one transaction, which is committed if it returns true. */
bool change_database(const char *path, hl_open_options options,
                     bool (*change)(hl_txn *txn, void *context), void *context);

/* For hl_load_options.progress, with the activity's name as context. */
bool building_progress(void *activity, double done);

static inline const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

#endif
