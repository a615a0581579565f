/* The lines of a file or pipe, each given as soon as it has arrived, in a fixed amount of memory.
 */
#ifndef FORMATS_READ_LINES_H
#define FORMATS_READ_LINES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MAX_LINE_BYTES = 65536 };

typedef struct line_source {
    const char *name; /* for messages */
    uint64_t number;  /* of the last line given */

    int descriptor;
    char *window, *at, *end;
    bool finished;
    bool in_long_line; /* which has been reported, and whose rest is dropped */
} line_source;

typedef enum line_status {
    LINE_READ,
    LINE_BAD, /* too long, or not text; the failure is recorded, and the next line can be read */
    LINE_END,
    LINE_FAILED
} line_status;

/* "-" is standard input. Call lines_close whatever it returns. */
bool lines_open(line_source *in, const char *path);

/* Skips blank lines and # comments. The line is terminated, has no line break, byte-order mark or
 * leading blanks, and may be changed until the next call. */
line_status lines_next(line_source *in, char **line);

/* Puts the name and line number before the recorded failure, and returns false. */
bool lines_fail_here(const line_source *in);
void lines_close(line_source *in);

static inline bool is_line_blank(char c)
{
    return c == ' ' || c == '\t' || c == '\r';
}

#endif
