/* Finds the rows of a load whose id an earlier row has, by sorting. */
#ifndef DATABASE_LOAD_REPEATS_H
#define DATABASE_LOAD_REPEATS_H

#include "base/progress.h"
#include "database/load/staging.h"

/* A row that is the first with its id. */
typedef struct first_row {
    int64_t slot; /* an integer id itself, or a text id's slot in the name index */
    uint64_t number;
} first_row;

typedef struct repeats {
    spool firsts;  /* first_rows by slot; empty if the ids were in order anyway */
    spool numbers; /* of the repeating rows, ascending */
    uint64_t count;
    uint64_t earliest, earliest_original; /* row numbers */
} repeats;

/* Uses three quarters of the space's memory. The result is to be closed even after a failure. */
hl_status repeats_find(repeats *self, staging *rows, workspace space, job_progress *progress);
void repeats_close(repeats *self);

#endif
