/* One line on standard error that shows how far a long job is: only on a terminal, in the
 * foreground, and once the job has taken a moment. */
#ifndef TOOLS_CLI_PROGRESS_H
#define TOOLS_CLI_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

/* done is from 0 to 1, or negative if unknown. rows 0 is not shown. */
void progress_show(const char *activity, double done, uint64_t rows);
void progress_clear(void);

/* An hl_progress for a call that only reads, so that a signal may end it at once. */
bool progress_of_call(void *activity, double done);

#endif
