#include "base/faults.h"

#include <errno.h>

int (*fault_hook)(const fault_event *event);
void (*memory_hook)(int blocks, size_t mapped_bytes);

int fault_strikes(fault_event event)
{
    const int cause = fault_hook ? fault_hook(&event) : 0;
    if (cause != 0)
        errno = cause;
    return cause != 0;
}
