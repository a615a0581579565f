/* An upgrade that fails at any step leaves a whole database of one format or the other. */
#include <errno.h>

#include "base/faults.h"
#include "tests/faults/disk.h"
#include "tests/support/expect.h"
#include "tests/support/model.h"

static uint64_t steps_left;

static int fail_on_disk(fault_event *event)
{
    return (event->kind == FAULT_WRITE || event->kind == FAULT_SYNC) && steps_left-- == 0 ? EIO : 0;
}

static int fail_in_library(const fault_event *event)
{
    return event->kind == FAULT_ALLOCATE && steps_left-- == 0 ? ENOMEM : 0;
}

Test(upgrade, a_failure_at_any_step_loses_nothing)
{
    test_expect_tiny_databases();
    test_db db = empty_format_1_database();
    model state = model_open(&flavours[1], SHAPE_UNIFORM, 200, 1);
    hl_txn *txn;
    require_ok(hl_begin(db.db, &txn));
    for (size_t layer = 0; layer < MODEL_LAYERS; layer++)
        require_ok(model_load(&state, txn, layer, 70, HL_BUILD_BULK));
    require_ok(hl_commit(txn));
    uint64_t step = 0;
    do {
        steps_left = step++;
        fault_hook = fail_in_library;
        disk_watcher = fail_on_disk;
        const hl_status status = hl_compact(db.db, &(hl_load_options){.memory = 1 << 20});
        fault_hook = NULL;
        disk_watcher = NULL;
        require(status == HL_OK || status == HL_IO || status == HL_NO_MEMORY, "%s",
                hl_last_error());
        const char *difference = model_audit(&state, db.db);
        require(!difference, "at step %d: %s", (int)step, difference);
        test_db_read(&db, NULL);
        require(status != HL_OK || hl_format_version(db.reader) == 2, "it was not upgraded");
    } while (hl_format_version(db.reader) == 1);
    require(step > 50, "only %d steps failed", (int)step);
    model_close(&state);
    test_db_close(&db);
}
