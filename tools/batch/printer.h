/* Prints answers that arrive in order on one thread. They are gathered in a block for each thread
 * of a batch, and the blocks are formatted side by side. */
#ifndef TOOLS_BATCH_PRINTER_H
#define TOOLS_BATCH_PRINTER_H

#include "tools/batch/matches.h"

typedef struct printer_block printer_block;

typedef struct printer {
    const batch *plan; /* its task is a match_task */
    printer_block *blocks;
    size_t filling;      /* the blocks before this one are full */
    bool meets_progress; /* the rows may end up on the terminal that shows the progress */
} printer;

/* Call printer_close whatever it returns. */
bool printer_open(printer *self, const batch *plan);

/* The label is as for match_keep, and must last until the next flush. */
bool printer_add(printer *self, const char *label, const hl_result *answer);
bool printer_flush(printer *self);

/* Adds the pages that were read for ids and columns to stats. */
void printer_close(printer *self, hl_stats *stats);

#endif
