/* Bulk loads the records of an empty layer of format 2, in bounded memory. */
#ifndef DATABASE_RECORDS_BUILD_H
#define DATABASE_RECORDS_BUILD_H

#include "base/progress.h"
#include "database/layer.h"
#include "database/records/record_sorter.h"

/* Gives each record to record_sorter_add, under its point's position. */
typedef hl_status (*record_feeder)(void *context, record_sorter *target);

hl_status records_build(pager *pages, hl_layer *layer, workspace space, job_progress *progress,
                        record_feeder feed, void *context);

#endif
