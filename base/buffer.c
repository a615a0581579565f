#include "base/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

char *buffer_grow(buffer *bytes, size_t extra)
{
    const size_t capacity = 2 * bytes->size + extra + 256;
    char *data = realloc(bytes->data, capacity);
    if (!data) {
        bytes->failed = true;
        return NULL;
    }
    bytes->data = data;
    bytes->capacity = capacity;
    return data + bytes->size;
}

void buffer_free(buffer *bytes)
{
    free(bytes->data);
    *bytes = (buffer){0};
}

void buffer_format(buffer *bytes, const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0) {
        bytes->failed = true;
        return;
    }
    buffer_add(bytes, text, (size_t)length);
    free(text);
}

const char *buffer_string(buffer *bytes)
{
    char *end = buffer_room(bytes, 1);
    if (!end)
        return "";
    *end = '\0';
    return bytes->data;
}
