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

static scene open_ring(hl_metric metric)
{
    enum { COUNT = 100000 };
    point_set circle = {test_array(COUNT, sizeof(hl_point)), COUNT};
    for (int i = 0; i < COUNT; i++)
        circle.points[i] = (hl_point){i + 1, cos(2 * M_PI * i / COUNT), sin(2 * M_PI * i / COUNT)};
    return scene_open(circle, POINTS({0, 0}), &(hl_load_options){.metric = metric});
}

Test(zone_limits, a_cell_of_any_number_of_edges_is_drawn)
{
    for (hl_metric metric = HL_PLANE; metric <= HL_SPHERE; metric++) {
        scene world = open_ring(metric);
        const hl_zone_query query = {test_db_layer(&world.db, "f"), site_new(0, 0), .k = 1};
        hl_zone_result zone;
        require_ok(hl_zone(world.db.reader, &query, &zone));
        const double radius = metric == HL_SPHERE ? HL_EARTH_RADIUS * M_PI / 360 : 0.5;
        require(fabs(zone.area / (M_PI * radius * radius) - 1) < 1e-4, "%g", zone.area);
        require(zone.parts->count >= world.facilities.count, "%zu", zone.parts->count);
        scene_close(&world);
    }
}

/* FINCH has the same limit on work as InfZone. */
Test(zone_limits, too_many_cocircular_facilities_are_refused)
{
    scene world = open_ring(HL_PLANE);
    const hl_zone_query query = {test_db_layer(&world.db, "f"), site_new(0, 0), .k = 2};
    hl_zone_result zone;
    require_error(hl_zone(world.db.reader, &query, &zone), HL_UNSUPPORTED, "too much work");
    hl_query reverse = scene_query(&world, HL_RKNN, site_new(0, 0), 1);
    reverse.algorithm = "infzone";
    hl_result found;
    require_error(hl_run(world.db.reader, &reverse, &found), HL_UNSUPPORTED, "too much work");
    scene_close(&world);
}
