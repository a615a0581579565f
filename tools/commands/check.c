#include "tools/cli/failure.h"
#include "tools/cli/output.h"
#include "tools/cli/progress.h"
#include "tools/commands/change.h"
#include "tools/commands/commands.h"

#include <inttypes.h>

typedef struct findings {
    uint64_t count;
    buffer line;
} findings;

/* If standard output fails, the exit status still tells of the damage. */
static void print_problem(void *context, const char *message)
{
    findings *found = context;
    found->count++;
    progress_clear();
    buffer_format(&found->line, "%s\n", message);
    (void)write_standard_output(&found->line);
}

static bool show_progress(void *context, double done)
{
    (void)context;
    return progress_of_call("checking", done);
}

static bool run(const arguments *given)
{
    const char *path = given->operands[0];
    findings found = {0};
    hl_db *db = NULL;
    hl_status status = hl_open(path, NULL, &db);
    if (status == HL_OK)
        status = hl_check_with_progress(db, print_problem, show_progress, &found);
    const bool sound = succeeded(status);
    if (status == HL_DAMAGED && found.count == 0)
        print_problem(&found, hl_last_error());
    if (status == HL_DAMAGED)
        failure_record(EXIT_DAMAGED, "%s has %" PRIu64 " problem%s, starting with: %s", path,
                       found.count, plural(found.count), hl_last_error());
    if (sound)
        note("%s has no problems", path);
    hl_close(db);
    buffer_free(&found.line);
    return sound;
}

const command check_command = {
    .name = "check",
    .summary = "verify a database",
    .operands = {"DB"},
    .description = "Verifies every checksum, tree and table, and that each page is used or free\n"
                   "exactly once. Prints a line for each problem, and then exits with status 3.",
    .example = "hinterland check db",
    .run = run,
};
