/* Runs a batch of kNN queries at new sites as the library's join. It prints what batch_run would.
 */
#ifndef TOOLS_BATCH_JOIN_H
#define TOOLS_BATCH_JOIN_H

#include "tools/batch/matches.h"

/* The task is a match_task. If the batch has no sites, they are the task's site_layer.
 * memory is in bytes; 0: the default. Without whole_pool, the trees pass through a small pool.
 * On failure the rows of all sites before a bad one have been written. */
bool join_run(const batch *plan, uint64_t memory, bool whole_pool, hl_stats *stats);

#endif
