/* Page requests, in memory and as the text file that docs/io.md describes. */
#ifndef TOOLS_LAB_TRACE_H
#define TOOLS_LAB_TRACE_H

#include "tools/batch/batch.h"

#include <stdio.h>

typedef struct trace_request {
    uint32_t page;
    uint32_t emptyings; /* how often the pool was emptied before this request */
} trace_request;

/* The requests that one pool received. Start from {0}. */
typedef struct trace_part {
    buffer label, requests;
    size_t first_counted; /* the requests before it only warmed the pool */
    uint64_t queries;     /* without those of the warm-up */
    uint32_t emptyings;
} trace_part;

void trace_part_add(trace_part *part, uint32_t page);
void trace_part_mark(trace_part *part, measure_step step);
void trace_part_free(trace_part *part);

typedef struct trace_writer {
    const char *path;
    FILE *file;
    trace_part *kept; /* if not NULL, gets what is written */
} trace_writer;

/* Call trace_close whatever it returns. */
bool trace_create(trace_writer *writer, const char *path, uint32_t page_size);

/* Starts a part, and has a pool with these options write its requests there. */
void trace_begin_part(trace_writer *writer, const char *label, hl_pool_options *pool);

/* For on_step, with the writer as its context. */
void trace_step(void *writer, measure_step step);

/* Returns so_far, unless that is true and something could not be written. */
bool trace_close(trace_writer *writer, bool so_far);

/* Calls visit for each part of a file in turn. */
bool trace_read(const char *path,
                bool (*visit)(void *context, trace_part *part, uint32_t page_size), void *context);

#endif
