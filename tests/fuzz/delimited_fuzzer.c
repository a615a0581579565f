/* Any bytes as a delimited file. The first byte chooses the options. Whatever text comes out must
 * be valid UTF-8. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "formats/read/rows.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_text(const char *text)
{
    for (; text && *text; text += utf8_length(text))
        if (utf8_length(text) == 0)
            abort();
}

static void read_all(row_source *source)
{
    for (size_t i = 0; i < source->column_count; i++)
        check_text(source->columns[i]);
    hl_row row = {0};
    for (uint64_t line = 0; rows_next(source, &row) == READ_OK; line = row.line) {
        if (row.line <= line)
            abort();
        check_text(row.id);
        for (size_t i = 0; i < source->column_count; i++)
            check_text(row.values[i]);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const row_options choices[] = {{0},
                                          {.x = "2", .y = "1"},
                                          {.geometry = "1", .id = "2"},
                                          {.x = "lon"},
                                          {.delimiter = "\u00A7"},
                                          {.delimiter = DELIMITER_SPACES},
                                          {.encoding = "UTF-16"}};
    if (size == 0)
        return 0;
    row_options options = choices[data[0] % (sizeof choices / sizeof *choices)];
    options.policy = HL_ROWS_SKIP_BAD;
    const int file = memfd_create("input", 0);
    if (file < 0 || write(file, data + 1, size - 1) != (ssize_t)(size - 1))
        abort();
    char path[32];
    (void)snprintf(path, sizeof path, "/dev/fd/%d", file);
    row_source source = {.unit = "line", .policy = options.policy, .format = &delimited_format};
    if (stream_open(&source.in, path) && delimited_format.open(&source, &options))
        read_all(&source);
    rows_close(&source);
    close(file);
    return 0;
}
