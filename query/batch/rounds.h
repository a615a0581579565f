/* Runs a query at many sites in rounds. In a round the threads take sites in turn and keep the
 * answers, until enough are kept. Then the calling thread hands them over in order. */
#ifndef QUERY_BATCH_ROUNDS_H
#define QUERY_BATCH_ROUNDS_H

#include "database/reader.h"

/* The batch has been checked, and its threads and memory are not 0. */
hl_status batch_in_rounds(hl_reader *reader, const hl_query *query, const hl_batch *batch,
                          hl_answer_visitor visit, void *context);

#endif
