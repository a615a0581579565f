/* Apart from error.c, because the formats library has its own copy of that file and must still
 * reach this function in the core library. */
#include "base/error.h"

const char *hl_last_error(void)
{
    return error_message();
}
