/* A function of the program that fails records why and returns false; main prints the record. */
#ifndef TOOLS_CLI_FAILURE_H
#define TOOLS_CLI_FAILURE_H

#include "base/error.h"

typedef enum exit_status { EXIT_DONE, EXIT_FAILED, EXIT_USAGE, EXIT_DAMAGED } exit_status;

typedef struct failure {
    exit_status status;
    char message[1024];
} failure;

/* This thread's last failure. */
failure *last_failure(void);

__attribute__((format(printf, 2, 3))) void failure_record(exit_status status, const char *format,
                                                          ...);

/* Puts a place before the recorded message. */
__attribute__((format(printf, 1, 2))) void failure_prefix(const char *format, ...);

/* Records the library's last error. */
void failure_from_library(hl_status status);

/* Macros, so that compilers and analysers see the false. */
#define REFUSE(...) succeeded(FAIL(HL_INVALID, __VA_ARGS__))
#define REFUSE_USAGE(...) (failure_record(EXIT_USAGE, __VA_ARGS__), false)
#define REFUSE_AT(...) (failure_prefix(__VA_ARGS__), false)
#define REFUSE_MEMORY() REFUSE("out of memory")

static inline bool succeeded(hl_status status)
{
    if (status != HL_OK)
        failure_from_library(status);
    return status == HL_OK;
}

/* Prints one line on standard error, whatever control characters the arguments hold. */
__attribute__((format(printf, 1, 2))) void note(const char *format, ...);

#endif
