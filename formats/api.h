/* What the library's public functions share. */
#ifndef FORMATS_API_H
#define FORMATS_API_H

#include "base/failure.h"
#include "hinterland-formats.h"

/* Copies the caller's options, which may be NULL or of another release, into a structure of this
 * release. Members that the caller lacks are zero. */
bool options_copy(void *into, size_t size, const void *given);

static inline hl_status status_of(bool done)
{
    return done ? HL_OK : last_failure()->cause;
}

/* The failure for a callback that returned false. */
static inline bool stopped(void)
{
    return failed_with(FAIL(HL_STOPPED, "stopped before the end"));
}

#endif
