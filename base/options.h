/* Public structures that begin with their size, so that later releases can add to them. */
#ifndef BASE_OPTIONS_H
#define BASE_OPTIONS_H

#include <string.h>

#include "base/error.h"

/* Copies a caller's structure into ours. Members that it lacks are zero, and so are all if it is
 * NULL. Members that we lack must be zero. */
static inline hl_status options_copy(void *ours, size_t our_size, const void *given,
                                     const char *name)
{
    enum { LARGEST = 4096 };
    size_t size = our_size;
    memset(ours, 0, our_size);
    if (!given)
        return HL_OK;
    memcpy(&size, given, sizeof size);
    if (size < sizeof size || size > LARGEST)
        return FAIL(HL_INVALID, "set the size of %s to sizeof (%s)", name, name);
    for (size_t i = our_size; i < size; i++)
        if (((const char *)given)[i] != 0)
            return FAIL(HL_UNSUPPORTED, "%s has a member set that release %s lacks", name,
                        HL_VERSION);
    memcpy(ours, given, size < our_size ? size : our_size);
    return HL_OK;
}

#endif
