#include "tools/cli/failure.h"

#include "tools/cli/progress.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

failure *last_failure(void)
{
    static _Thread_local failure last;
    return &last;
}

void failure_record(exit_status status, const char *format, ...)
{
    failure *last = last_failure();
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(last->message, sizeof last->message, format, arguments);
    va_end(arguments);
    last->status = status;
}

void failure_prefix(const char *format, ...)
{
    const failure cause = *last_failure();
    char place[512];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(place, sizeof place, format, arguments);
    va_end(arguments);
    failure_record(cause.status, "%s%s", place, cause.message);
}

void failure_from_library(hl_status status)
{
    failure_record(status == HL_DAMAGED ? EXIT_DAMAGED : EXIT_FAILED, "%s", hl_last_error());
}

void note(const char *format, ...)
{
    char line[2048];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    for (char *c = line; *c; c++)
        if ((unsigned char)*c < ' ')
            *c = ' ';
    progress_clear();
    (void)fprintf(stderr, "hinterland: %s\n", line);
}
