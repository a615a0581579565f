#include "base/failure.h"

#include <stdarg.h>
#include <stdio.h>

failure *last_failure(void)
{
    static _Thread_local failure last;
    return &last;
}

void failure_keep(hl_status cause, const char *message)
{
    failure *last = last_failure();
    last->status = cause == HL_DAMAGED ? FAILURE_DAMAGE : FAILURE_GENERAL;
    last->cause = cause;
    (void)snprintf(last->message, sizeof last->message, "%s", message);
}

void failure_prefix(const char *format, ...)
{
    failure *last = last_failure();
    char place[MESSAGE_BYTES / 2];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(place, sizeof place, format, arguments);
    va_end(arguments);
    error_set("%s%s", place, last->message);
    (void)snprintf(last->message, sizeof last->message, "%s", error_message());
}
