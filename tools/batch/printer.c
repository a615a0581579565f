#include "tools/batch/printer.h"

#include "base/parallel.h"
#include "tools/cli/failure.h"
#include "tools/cli/progress.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { CACHE_LINE = 128 };

struct printer_block {
    hl_reader *reader;
    void *state;
    buffer text;
    bool done, failed;
    failure failure; /* being long, it also keeps the next block off these cache lines */
};

bool printer_open(printer *self, const batch *plan)
{
    struct stat output;
    *self =
        (printer){.plan = plan,
                  .blocks = calloc(plan->threads, sizeof *self->blocks),
                  .meets_progress = isatty(STDOUT_FILENO) || fstat(STDOUT_FILENO, &output) != 0 ||
                                    S_ISFIFO(output.st_mode)};
    hl_reader *team[MAX_THREADS];
    if (!self->blocks)
        return REFUSE_MEMORY();
    if (!batch_open_team(plan, team))
        return false;
    bool whole = true;
    for (size_t i = 0; i < plan->threads; i++) {
        self->blocks[i].reader = team[i];
        self->blocks[i].state = calloc(1, plan->task.state_size + CACHE_LINE);
        whole &= self->blocks[i].state != NULL;
    }
    return whole || REFUSE_MEMORY();
}

static void format_some(void *context, size_t part)
{
    const printer *self = context;
    const batch_task *task = &self->plan->task;
    printer_block *block = &self->blocks[part];
    block->failed =
        !task->print(task->context, block->state, block->reader, &block->text, &block->done);
    if (block->failed)
        block->failure = *last_failure();
}

/* A very long answer is formatted piece by piece, so that its text is never held whole. */
static bool write_block(printer *self, size_t part)
{
    printer_block *block = &self->blocks[part];
    for (;; format_some(self, part)) {
        if (block->failed) {
            *last_failure() = block->failure;
            return false;
        }
        if (!table_write(self->plan->output, &block->text))
            return false;
        if (block->done)
            return true;
    }
}

bool printer_flush(printer *self)
{
    const size_t used = self->filling + (self->filling < self->plan->threads);
    self->filling = 0;
    run_in_parts(used, format_some, self);
    if (self->meets_progress)
        progress_clear();
    for (size_t i = 0; i < used; i++)
        if (!write_block(self, i))
            return false;
    return true;
}

bool printer_add(printer *self, const char *label, const hl_result *answer)
{
    bool full = false;
    if (!match_keep(self->plan->task.context, self->blocks[self->filling].state, label, answer,
                    &full))
        return false;
    return !full || ++self->filling < self->plan->threads || printer_flush(self);
}

void printer_close(printer *self, hl_stats *stats)
{
    for (size_t i = 0; self->blocks && i < self->plan->threads; i++) {
        printer_block *block = &self->blocks[i];
        if (block->reader) {
            hl_stats_add(block->reader, stats);
            *self->plan->unused_reads += hl_unused_reads(block->reader);
        }
        if (block->state)
            self->plan->task.release(block->state);
        hl_reader_close(block->reader);
        free(block->state);
        buffer_free(&block->text);
    }
    free(self->blocks);
}
