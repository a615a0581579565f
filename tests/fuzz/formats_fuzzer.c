/* GeoJSON, DIMACS and the formats that are only recognised, from a file in memory. */
#include "formats/read/formats.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void read_all(const char *path, const row_options *options)
{
    row_source source;
    hl_row row = {0};
    const bool opened = rows_open(&source, path, options);
    while (opened && rows_next(&source, &row) == READ_OK) {
        size_t bytes = row.id ? strlen(row.id) : 0;
        for (size_t i = 0; i < source.column_count; i++) {
            bytes += strlen(row.values[i]);
            if (!*source.columns[i])
                abort();
        }
        if (row.line == 0 || bytes > (size_t)HL_MAX_ROW_BYTES)
            abort();
    }
    rows_close(&source);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const stream start = {.at = (char *)data, .end = (char *)data + size};
    if (!geojson_format.recognises(&start) && !dimacs_format.recognises(&start) &&
        !foreign_format.recognises(&start))
        return -1;
    const int file = memfd_create("input", 0);
    if (file < 0 || write(file, data, size) != (ssize_t)size)
        abort();
    char path[64];
    (void)snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    read_all(path, &(row_options){.id = size % 4 ? NULL : "1", .policy = HL_ROWS_SKIP_BAD});
    close(file);
    return 0;
}
