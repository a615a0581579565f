#include "tools/commands/change.h"

#include "tools/cli/failure.h"
#include "tools/cli/interrupt.h"
#include "tools/cli/progress.h"

const option memory_options[] = {
    {"--memory", OPTION_SIZE, "SIZE", .help = "for sorting (default 1G)", .least = 1 << 20},
    {0},
};

/* The library's wait outlasts signals, but a writer that waits has written nothing. */
static void say_waiting(void *context)
{
    (void)context;
    note("waiting for another writer to finish");
    interrupt_catch(INTERRUPT_AT_ONCE);
}

bool open_for_writing(const char *path, hl_open_options options, hl_db **db)
{
    options.on_wait = say_waiting;
    interrupt_catch(INTERRUPT_AT_CHECK);
    return succeeded(hl_open(path, &options, db));
}

bool change_database(const char *path, hl_open_options options,
                     bool (*change)(hl_txn *txn, void *context), void *context)
{
    hl_db *db = NULL;
    if (!open_for_writing(path, options, &db))
        return false;
    hl_txn *txn = NULL;
    bool changed = false;
    if (succeeded(hl_begin(db, &txn))) {
        if (interrupt_check() && change(txn, context) && interrupt_check())
            changed = succeeded(hl_commit(txn));
        else
            hl_abort(txn);
    }
    hl_close(db);
    return changed;
}

bool building_progress(void *activity, double done)
{
    progress_show(activity, done, 0);
    return interrupt_check();
}
