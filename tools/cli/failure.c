#include "tools/cli/failure.h"

#include "base/memory.h"
#include "tools/cli/progress.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* The libraries' words for their options, and the flags that set them. The first match counts.
 * No flag is longer than its words, so a line can be rewritten in place. */
static const struct {
    const char *words, *flag;
} flags[] = {
    {"RkNN with the `algorithm` option set to ", "rknn --algo "},
    {"the `delimiter` option", "--delimiter"},
    {"the `direct` option", "--direct"},
    {"the `encoding` option a name", "--encoding NAME"},
    {"the `encoding` option", "--encoding"},
    {"the `factor` option", "--factor"},
    {"the `geometry` option", "--geometry"},
    {"the `id` option", "--id"},
    {"the `index` option set to ", "--index "},
    {"the `memory` option at least ", "--memory "},
    {"the `metric` option set to ", "--metric "},
    {"value of the `metric` option", "--metric"},
    {"the strict `policy` option", "--strict"},
    {"the `replace` option", "--replace"},
    {"the `x` option", "--x"},
    {"the `y` option", "--y"},
};

static void show_flags(char *line)
{
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        const size_t words = strlen(flags[i].words), flag = strlen(flags[i].flag);
        for (char *at = line; (at = strstr(at, flags[i].words)); at += flag) {
            memmove(at + flag, at + words, strlen(at + words) + 1);
            memmove(at, flags[i].flag, flag);
        }
    }
}

void failure_record(exit_status status, const char *format, ...)
{
    char message[MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    failure_keep(HL_INVALID, message);
    last_failure()->status = (int)status;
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
    show_flags(line);
    progress_clear();
    (void)fprintf(stderr, "hinterland: %s\n", line);
}
