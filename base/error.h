/* Failures: a status goes up the call chain, and its message is kept for the thread.
 *
 * A message names an option by its member, as "the `encoding` option", and never by a flag. The
 * program shows the flag instead: tools/cli/failure.c has the table of these phrases. */
#ifndef BASE_ERROR_H
#define BASE_ERROR_H

#include "hinterland.h"

enum { MESSAGE_BYTES = 1024 };

/* Returns from the calling function unless the call gives HL_OK. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        const hl_status tried_ = (call);                                                           \
        if (tried_ != HL_OK)                                                                       \
            return tried_;                                                                         \
    } while (0)

/* Sets the message and gives the status. A macro, so that analysers see which status. */
#define FAIL(status, ...) (error_set(__VA_ARGS__), (hl_status)(status))

/* The same for a system call: ": " and the text of errno follow the message. */
#define FAIL_SYSTEM(...) (error_set_system(__VA_ARGS__), (hl_status)HL_IO)

/* The message last set. The formats library has one of its own. */
const char *error_message(void);

/* An argument may be hl_last_error() itself, to add the place to a cause. */
void error_set(const char *format, ...) __attribute__((format(printf, 1, 2), cold));
void error_set_system(const char *format, ...) __attribute__((format(printf, 1, 2), cold));

#endif
