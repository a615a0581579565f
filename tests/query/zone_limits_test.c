/* Zones at their limits: the largest coordinates, k and work. */
#include <math.h>

#include "tests/support/expect.h"
#include "tests/support/scene.h"

Test(zone_limits, the_default_box_can_be_given_back)
{
    scene world = scene_open(POINTS({-1e30, -1e30}, {1e30, 1e30}), POINTS({0, 0}), NULL);
    hl_zone_query query = {test_db_layer(&world.db, "f"), site_new(0, 0), .k = 1};
    hl_zone_result first, again;
    require_ok(hl_zone(world.db.reader, &query, &first));
    query.has_clip = true;
    query.clip = first.clip;
    require_ok(hl_zone(world.db.reader, &query, &again));
    require(first.area == again.area && fabs(first.area / 3e60 - 1) < 1e-12, "%g", first.area);
    scene_close(&world);
}

/* InfZone and FINCH have the same limit on work as the planar zone. */
Test(zone_limits, too_many_cocircular_facilities_are_refused)
{
    enum { COUNT = 100000 };
    point_set circle = {test_array(COUNT, sizeof(hl_point)), COUNT};
    for (int i = 0; i < COUNT; i++)
        circle.points[i] = (hl_point){i + 1, cos(2 * M_PI * i / COUNT), sin(2 * M_PI * i / COUNT)};
    scene world = scene_open(circle, POINTS({0, 0}), NULL);
    const hl_zone_query query = {test_db_layer(&world.db, "f"), site_new(0, 0), .k = 1};
    hl_zone_result zone;
    require_error(hl_zone(world.db.reader, &query, &zone), HL_UNSUPPORTED, "too much work");
    scene_close(&world);
}
