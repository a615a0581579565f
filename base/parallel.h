/* Runs the parts of a job side by side. */
#ifndef BASE_PARALLEL_H
#define BASE_PARALLEL_H

#include <stdatomic.h>

#include "base/error.h"

enum { MAX_THREADS = 256 };

typedef void (*job_part)(void *context, size_t part);

/* Part 0 runs on the calling thread, and after it any part whose own thread could not be started.
 * There are 1 to MAX_THREADS parts. */
void run_in_parts(size_t parts, job_part run, void *context);

/* The first failure among the parts of a job, with its message. All zero is none. */
typedef struct shared_status {
    _Atomic hl_status status;
    char message[MESSAGE_BYTES];
} shared_status;

/* Keeps a part's status if it is the first failure. False once any part has failed. */
bool shared_status_note(shared_status *self, hl_status status);

/* After the parts have ended: that failure, as the calling thread's own. */
hl_status shared_status_get(const shared_status *self);

#endif
