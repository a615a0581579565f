/* `auto` against the oracle on North America, whose coasts and deserts no generator imitates. */
#include "tests/support/expect.h"
#include "tests/support/north_america.h"
#include "tests/support/scene.h"

Test(real_data, north_america)
{
    point_set facilities = north_america_facilities();
    scene world = scene_open(facilities, north_america_users(), NULL);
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
