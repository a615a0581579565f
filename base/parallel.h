/* Runs the parts of a job side by side. */
#ifndef BASE_PARALLEL_H
#define BASE_PARALLEL_H

#include <stddef.h>

enum { MAX_THREADS = 256 };

typedef void (*job_part)(void *context, size_t part);

/* Part 0 runs on the calling thread, and after it any part whose own thread could not be started.
 * There are 1 to MAX_THREADS parts. */
void run_in_parts(size_t parts, job_part run, void *context);

#endif
