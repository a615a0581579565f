#include "base/buffer.h"
#include "base/error.h"
#include "bench/harness/harness.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <zlib.h>

bool dataset_find(const char *name, char path[PATH_MAX])
{
    const char *folder = getenv("DATA");
    return folder && *folder && snprintf(path, PATH_MAX, "%s/%s", folder, name) < PATH_MAX &&
           access(path, F_OK) == 0;
}

/* A line is "ID X Y", or "LATITUDE LONGITUDE". */
static bool parse_point(char *line, bool has_id, hl_point *point)
{
    point->key = has_id ? strtoll(line, &line, 10) : 0;
    char *second, *end;
    const double a = strtod(line, &second), b = strtod(second, &end);
    point->x = has_id ? a : b;
    point->y = has_id ? b : a;
    return end != second && isfinite(a) && isfinite(b);
}

hl_status dataset_read(const char *name, hl_point **points, size_t *count)
{
    char path[PATH_MAX], line[256];
    if (!dataset_find(name, path))
        return FAIL(HL_NOT_FOUND, "set DATA to a folder with %s", name);
    gzFile file = gzopen(path, "rb");
    if (!file)
        return FAIL_SYSTEM("cannot open %s", path);
    const bool has_id = strcmp(name, US_PLACES) != 0;
    buffer all = {0};
    hl_status status = HL_OK;
    for (*count = 0; status == HL_OK && gzgets(file, line, sizeof line); ++*count) {
        hl_point point;
        if (!parse_point(line, has_id, &point))
            status = FAIL(HL_INVALID, "%s, line %zu: expected %s", path, *count + 1,
                          has_id ? "ID X Y" : "LAT LON");
        buffer_add(&all, &point, sizeof point);
    }
    int error;
    (void)gzerror(file, &error);
    (void)gzclose(file);
    if (status == HL_OK && (error != Z_OK || *count == 0))
        status = FAIL(HL_INVALID, "%s is empty or damaged", path);
    if (status == HL_OK && all.failed)
        status = FAIL(HL_NO_MEMORY, "out of memory");
    if (status != HL_OK)
        buffer_free(&all);
    *points = (void *)all.data;
    return status;
}
