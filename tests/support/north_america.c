#include "tests/support/north_america.h"

#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

#include "tests/support/expect.h"

/* Lines of id, x and y. */
static point_set read_points(const char *name, size_t count)
{
    const char *folder = getenv("DATA");
    char path[1024], line[256];
    snprintf(path, sizeof path, "%s/%s", folder ? folder : "", name);
    gzFile file = folder ? gzopen(path, "rb") : NULL;
    if (!file)
        cr_skip_test("set DATA to a folder with %s", name);
    point_set set = {test_array(count, sizeof(hl_point)), count};
    for (size_t i = 0; i < count; i++) {
        char *next = gzgets(file, line, sizeof line);
        require(next, "%s ends at line %zu", path, i);
        set.points[i].key = strtoll(next, &next, 10);
        set.points[i].x = strtod(next, &next);
        set.points[i].y = strtod(next, &next);
    }
    gzclose(file);
    return set;
}

point_set north_america_facilities(void)
{
    return read_points("na-facilities.tsv.gz", 87902);
}

point_set north_america_users(void)
{
    return read_points("na-users.tsv.gz", 87901);
}
