/* A function of the program that fails records why and returns false; main prints the record. */
#ifndef TOOLS_CLI_FAILURE_H
#define TOOLS_CLI_FAILURE_H

#include "base/failure.h"

typedef enum exit_status {
    EXIT_DONE,
    EXIT_FAILED = FAILURE_GENERAL,
    EXIT_USAGE = FAILURE_USAGE,
    EXIT_DAMAGED = FAILURE_DAMAGE
} exit_status;

__attribute__((format(printf, 2, 3))) void failure_record(exit_status status, const char *format,
                                                          ...);

/* Macros, so that compilers and analysers see the false. */
#define REFUSE(...) failed_with(FAIL(HL_INVALID, __VA_ARGS__))
#define REFUSE_USAGE(...) failed_by_usage(FAIL(HL_INVALID, __VA_ARGS__))
#define REFUSE_AT(...) (failure_prefix(__VA_ARGS__), false)
#define REFUSE_MEMORY() out_of_memory()

/* Prints one line on standard error, whatever control characters the arguments hold. An option
 * that a library's message names (see base/error.h) is shown as its flag. */
__attribute__((format(printf, 1, 2))) void note(const char *format, ...);

#endif
