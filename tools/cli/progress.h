/* One line on standard error that shows how far a long job is: only on a terminal, in the
 * foreground, and once the job has taken a moment. */
#ifndef TOOLS_CLI_PROGRESS_H
#define TOOLS_CLI_PROGRESS_H

#include <stdint.h>

/* done is from 0 to 1, or negative if unknown. rows 0 is not shown. */
void progress_show(const char *activity, double done, uint64_t rows);
void progress_clear(void);

#endif
