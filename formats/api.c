#include "formats/api.h"

#include <string.h>

const char *hl_formats_last_error(void)
{
    return last_failure()->message;
}

bool options_copy(void *into, size_t size, const void *given)
{
    memset(into, 0, size);
    if (!given)
        return true;
    const size_t given_size = *(const size_t *)given;
    if (given_size < sizeof given_size)
        return failed_with(FAIL(HL_INVALID, "set the size member of the options"));
    for (size_t i = size; i < given_size; i++)
        if (((const char *)given)[i])
            return failed_with(FAIL(HL_UNSUPPORTED, "the options need a newer library"));
    memcpy(into, given, given_size < size ? given_size : size);
    return true;
}
