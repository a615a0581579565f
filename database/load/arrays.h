/* Stages rows that the caller holds as arrays, one for each column. */
#ifndef DATABASE_LOAD_ARRAYS_H
#define DATABASE_LOAD_ARRAYS_H

#include "base/progress.h"
#include "database/load/staging.h"

/* Copies the caller's structure, and checks all of it but the rows themselves. */
hl_status arrays_take(hl_rows *rows, const hl_rows *given, size_t column_count);

/* After HL_INVALID the rows before the bad one are staged. */
hl_status arrays_stage(staging *target, const hl_rows *rows, job_progress *progress);

#endif
