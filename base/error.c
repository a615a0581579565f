#include "base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local char message[MESSAGE_BYTES];

const char *error_message(void)
{
    return message;
}

/* Ids and paths may hold line breaks, and a message is one line. */
static void keep_as_one_line(const char *text)
{
    size_t length = 0;
    for (; text[length] != '\0'; length++) {
        message[length] = text[length];
        if ((unsigned char)text[length] < ' ')
            message[length] = ' ';
    }
    message[length] = '\0';
}

void error_set(const char *format, ...)
{
    char text[MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    keep_as_one_line(text);
}

void error_set_system(const char *format, ...)
{
    const int cause = errno;
    char text[MESSAGE_BYTES], reason[128];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    error_set("%s: %s", text, strerror_r(cause, reason, sizeof reason));
    errno = cause;
}
