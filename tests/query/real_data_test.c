/* `auto` against the oracle on North America, whose coasts and deserts no generator imitates. */
#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

#include "tests/support/expect.h"
#include "tests/support/scene.h"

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

Test(real_data, north_america)
{
    point_set facilities = read_points("na-facilities.tsv.gz", 87902);
    scene world = scene_open(facilities, read_points("na-users.tsv.gz", 87901), NULL);
    world.label = "North America";
    world.only_algorithm = "auto";
    world.largest_k = 10;

    hl_point southmost = facilities.points[0];
    for (size_t i = 1; i < facilities.count; i++)
        if (facilities.points[i].y < southmost.y)
            southmost = facilities.points[i];
    scene_check_site(&world, site_stored(42));
    scene_check_site(&world, site_stored(southmost.key));
    scene_check_site(&world, site_new(0.1, 0.1));
    scene_close(&world);
}
