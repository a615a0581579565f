/* A growing run of bytes, used for text and for arrays. Start from {0}.
 * Running out of memory sets `failed`, so that a series of additions needs only one check. */
#ifndef BASE_BUFFER_H
#define BASE_BUFFER_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

typedef struct buffer {
    char *data;
    size_t size, capacity;
    bool failed;
} buffer;

char *buffer_grow(buffer *bytes, size_t extra);
void buffer_free(buffer *bytes);
__attribute__((format(printf, 2, 3))) void buffer_format(buffer *bytes, const char *format, ...);

/* The contents as a string; empty if memory ran out. */
const char *buffer_string(buffer *bytes);

/* Room for extra bytes after the contents, or NULL. The caller adds what it used to size. */
static inline char *buffer_room(buffer *bytes, size_t extra)
{
    if (bytes->data && bytes->capacity - bytes->size >= extra)
        return bytes->data + bytes->size;
    return buffer_grow(bytes, extra);
}

static inline void buffer_add(buffer *bytes, const void *data, size_t size)
{
    char *room = size ? buffer_room(bytes, size) : NULL;
    if (room) {
        memcpy(room, data, size);
        bytes->size += size;
    }
}

static inline void buffer_add_char(buffer *bytes, char c)
{
    buffer_add(bytes, &c, 1);
}

static inline void buffer_add_text(buffer *bytes, const char *text)
{
    buffer_add(bytes, text, strlen(text));
}

/* Adds an item to a list of the form "a, b, c". */
static inline void buffer_add_listed(buffer *list, const char *item)
{
    buffer_add_text(list, list->size ? ", " : "");
    buffer_add_text(list, item);
}

#endif
