/* For code that returns false when it fails, as the formats and the program do. The thread keeps
 * a copy of the status and the message, which later calls of the core library leave alone. */
#ifndef BASE_FAILURE_H
#define BASE_FAILURE_H

#include "base/error.h"

typedef enum failure_kind {
    FAILURE_GENERAL = 1,
    FAILURE_USAGE, /* the caller's options are at fault, not the data */
    FAILURE_DAMAGE
} failure_kind;

typedef struct failure {
    int status; /* a failure_kind, which is also the program's exit status */
    hl_status cause;
    char message[MESSAGE_BYTES];
} failure;

/* This thread's last failure. */
failure *last_failure(void);

__attribute__((cold)) void failure_keep(hl_status cause, const char *message);

/* Puts a place before the kept message. */
__attribute__((format(printf, 1, 2))) void failure_prefix(const char *format, ...);

/* Keeps a failure and returns false: return failed_with(FAIL(HL_INVALID, "...")). */
static inline bool failed_with(hl_status status)
{
    failure_keep(status, error_message());
    return false;
}

static inline bool failed_by_usage(hl_status status)
{
    failed_with(status);
    last_failure()->status = FAILURE_USAGE;
    return false;
}

static inline bool out_of_memory(void)
{
    return failed_with(FAIL(HL_NO_MEMORY, "out of memory"));
}

/* Takes the result of a call of hinterland.h, and keeps it if it is a failure. */
static inline bool succeeded(hl_status status)
{
    if (status != HL_OK)
        failure_keep(status, hl_last_error());
    return status == HL_OK;
}

#endif
