/* A copy of a snapshot as a database of its own, without its free pages. */
#ifndef PAGER_BACKUP_H
#define PAGER_BACKUP_H

#include "base/progress.h"
#include "pager/store.h"

hl_status store_backup(store *source, const char *path, job_progress progress);

#endif
