#include "tools/cli/output.h"

#include "tools/cli/failure.h"
#include "tools/cli/progress.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

static bool write_bytes(void *context, const char *bytes, size_t size)
{
    (void)context;
    for (size_t done = 0; done < size;) {
        const ssize_t count = write(STDOUT_FILENO, bytes + done, size - done);
        if (count >= 0)
            done += (size_t)count;
        else if (errno != EINTR)
            return failed_with(FAIL_SYSTEM("cannot write to standard output"));
    }
    return true;
}

static const table_sink standard_output = {.write = write_bytes, .keeps_failure = true};

bool write_standard_output(buffer *text)
{
    return sink_send(standard_output, text);
}

bool write_standard_error(buffer *text)
{
    progress_clear();
    (void)fputs(buffer_string(text), stderr);
    const bool whole = !text->failed;
    buffer_free(text);
    return whole || REFUSE_MEMORY();
}

bool table_write(table *output, buffer *rows)
{
    return table_send(output, rows, standard_output);
}

bool table_finish(table *output, buffer *rows)
{
    return table_send_last(output, rows, standard_output);
}
