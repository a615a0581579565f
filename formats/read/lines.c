#include "formats/read/lines.h"

#include "base/failure.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { WINDOW_BYTES = 4 * MAX_LINE_BYTES };

bool lines_open(line_source *in, const char *path)
{
    const bool standard = strcmp(path, "-") == 0;
    *in = (line_source){.name = standard ? "standard input" : path,
                        .descriptor = standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC)};
    if (in->descriptor < 0)
        return failed_with(FAIL_SYSTEM("cannot open %s", path));
    in->at = in->end = in->window = malloc(WINDOW_BYTES + 1);
    return in->window || out_of_memory();
}

/* One read, so that nothing waits for more than has been sent. */
static bool read_more(line_source *in)
{
    const size_t kept = (size_t)(in->end - in->at);
    in->at = memmove(in->window, in->at, kept);
    in->end = in->at + kept;
    ssize_t count;
    while ((count = read(in->descriptor, in->end, WINDOW_BYTES - kept)) < 0) {
        if (errno == EAGAIN)
            (void)poll(&(struct pollfd){.fd = in->descriptor, .events = POLLIN}, 1, -1);
        else if (errno != EINTR)
            return failed_with(FAIL_SYSTEM("cannot read %s", in->name));
    }
    in->end += count;
    in->finished = count == 0;
    if (in->finished && kept > 0)
        *in->end++ = '\n';
    return true;
}

static line_status too_long(line_source *in)
{
    in->number++;
    failed_with(FAIL(HL_INVALID, "the line is longer than %d bytes", MAX_LINE_BYTES));
    return LINE_BAD;
}

static line_status take_line(line_source *in, char **line, size_t *length)
{
    for (;;) {
        char *const newline = memchr(in->at, '\n', (size_t)(in->end - in->at));
        const bool dropped = in->in_long_line;
        *line = in->at;
        *length = (size_t)((newline ? newline : in->end) - in->at);
        if (newline || dropped || *length > MAX_LINE_BYTES) {
            in->at = newline ? newline + 1 : in->end;
            in->in_long_line = !newline;
            if (!dropped)
                return *length > MAX_LINE_BYTES ? too_long(in) : LINE_READ;
        }
        if (!newline && in->finished)
            return LINE_END;
        if (!newline && !read_more(in))
            return LINE_FAILED;
    }
}

line_status lines_next(line_source *in, char **line)
{
    for (;;) {
        char *text;
        size_t length;
        const line_status status = take_line(in, &text, &length);
        if (status != LINE_READ)
            return status;
        in->number++;
        text[length] = '\0';
        if (strlen(text) < length) {
            failed_with(FAIL(HL_INVALID, "the line holds a zero byte; give plain UTF-8 text, "
                                         "neither UTF-16 nor compressed"));
            return LINE_BAD;
        }
        /* On any line, as files may have been joined. */
        if (*text == '\xEF' && strncmp(text, "\xEF\xBB\xBF", 3) == 0)
            text += 3;
        while (is_line_blank(*text))
            text++;
        *line = text;
        if (*text && *text != '#')
            return LINE_READ;
    }
}

bool lines_fail_here(const line_source *in)
{
    failure_prefix("%s, line %" PRIu64 ": ", in->name, in->number);
    return false;
}

void lines_close(line_source *in)
{
    if (in->descriptor > STDIN_FILENO)
        (void)close(in->descriptor);
    free(in->window);
    *in = (line_source){0};
}
