/* Zones on the sphere against RkNN answers and the area of the sphere. */
#include <math.h>

#include "tests/support/expect.h"
#include "tests/support/scene.h"

enum { SAMPLES = 60, LAYOUTS = 13 };
static const double degree = M_PI / 180;
static const hl_load_options on_sphere = {.metric = HL_SPHERE};

static double width_of(hl_box box)
{
    return box.x1 - box.x0 + (box.x0 > box.x1 ? 360 : 0);
}

static double area_of(hl_box box)
{
    return HL_EARTH_RADIUS * HL_EARTH_RADIUS * width_of(box) * degree * 2 *
           cos((box.y1 + box.y0) / 2 * degree) * sin((box.y1 - box.y0) / 2 * degree);
}

static point_set scatter(size_t count, hl_box box, test_random *random)
{
    point_set set = {test_array(count, sizeof(hl_point)), count};
    for (size_t i = 0; i < count; i++) {
        const double x = remainder(box.x0 + draw_between(random, 0, width_of(box)), 360);
        set.points[i] = (hl_point){(int64_t)i + 1, x, draw_between(random, box.y0, box.y1)};
    }
    return set;
}

static point_set layout(int number, test_random *random)
{
    switch (number) {
    case 0:
        return POINTS({10, 20});
    case 1:
        return POINTS({0, 90}, {0, -90});
    case 2:
        return POINTS({-10, 20}, {10, 20});
    case 3:
        return POINTS({0, 51}, {-74, 41}, {140, 36}, {151, -34}, {-43, -23});
    case 4:
        return POINTS({0, 90}, {0, -90}, {0, 0}, {90, 0}, {180, 0}, {-90, 0});
    case 5:
        return POINTS({30, -40}, {30, -10}, {30, 5}, {30, 60}, {-150, 70});
    case 6:
        return POINTS({0, 80}, {60, 80}, {120, 80}, {180, 80}, {240, 80}, {300, 80});
    case 7:
        return POINTS({180, 0}, {170, -5}, {-170, -5}, {180, 10});
    case 8:
        return POINTS({7, 50}, {7, 50.00001}, {7, 50.00002}, {7.00001, 50}, {7.00001, 50.00001});
    case 9:
        return scatter(12, (hl_box){179.99998, -17, -179.99998, -16.99996}, random);
    case 10:
        return scatter(12, (hl_box){-180, -90, 180, -89.99997}, random);
    case 11:
        return scatter(40, (hl_box){170, 50, -165, 65}, random);
    default:
        return scatter(30, (hl_box){-180, -90, 180, 90}, random);
    }
}

static int winding(hl_zone_result zone, hl_point p)
{
    int turns = 0;
    for (const hl_ring *ring = zone.parts; ring < zone.parts + zone.part_count; ring++)
        for (size_t i = 0; i < ring->count; i++) {
            hl_vertex a = ring->vertices[i], b = ring->vertices[(i + 1) % ring->count];
            if ((a.y <= p.y) != (b.y <= p.y) && a.x + (b.x - a.x) * (p.y - a.y) / (b.y - a.y) > p.x)
                turns += b.y > a.y ? 1 : -1;
        }
    return turns;
}

/* Gives the area, having compared the outline with the site's answer. */
static double check_zone(const scene *world, int64_t key, uint64_t k, hl_box clip)
{
    const hl_zone_query asked = {test_db_layer(&world->db, "f"), site_stored(key), k, true, clip};
    const hl_query query = scene_bichromatic(world, asked.site, k);
    hl_zone_result zone;
    hl_result answer;
    require_ok(hl_zone(world->db.reader, &asked, &zone));
    require_ok(hl_run(world->db.reader, &query, &answer));
    int inside[SAMPLES] = {0};
    for (size_t i = 0; i < answer.count; i++)
        inside[answer.rows[i].key - 1] = 1;
    for (size_t i = 0; i < SAMPLES; i++) {
        const hl_point p = world->users.points[i];
        require(winding(zone, p) == inside[i], "site %g,%g, k %d: %.17g,%.17g", zone.site.x,
                zone.site.y, (int)k, p.x, p.y);
    }
    require(!zone.clipped || area_of(clip) < 5.1e14, "nothing is beyond the globe");
    return zone.area;
}

static hl_box default_box(point_set facilities)
{
    scene world = scene_open(facilities, POINTS({0, 0}), &on_sphere);
    hl_zone_result zone;
    const hl_zone_query query = {test_db_layer(&world.db, "f"), site_stored(1), .k = 1};
    require_ok(hl_zone(world.db.reader, &query, &zone));
    scene_close(&world);
    return zone.clip;
}

Test(sphere_zone, holds_the_answer_and_covers_a_box_k_times)
{
    for (int number = 0; number < LAYOUTS; number++) {
        const hl_box clips[] = {
            {-180, -90, 180, 90}, {90, 0, -60, 90}, default_box(layout(number, &(test_random){1}))};
        for (const hl_box *clip = clips; clip < clips + COUNT_OF(clips); clip++) {
            scene world = scene_open(layout(number, &(test_random){1}),
                                     scatter(SAMPLES, *clip, &(test_random){2}), &on_sphere);
            const size_t count = world.facilities.count;
            for (uint64_t k = 1; k <= count; k += k < 4 ? 1 : 20) {
                double area = 0;
                for (size_t i = 1; i <= count; i++)
                    area += check_zone(&world, (int64_t)i, k, *clip);
                require(fabs(area / area_of(*clip) / k - 1) < 1e-7,
                        "layout %d, box %d: %.12g, not %d", number, (int)(clip - clips),
                        area / area_of(*clip), (int)k);
            }
            scene_close(&world);
        }
    }
}

Test(sphere_zone, duplicates_count_each_but_not_against_their_twins)
{
    const hl_box whole_sphere = {-180, -90, 180, 90};
    scene world = scene_open(POINTS({180, 10}, {-180, 10}, {20, 30}, {20, 30}, {20, 30}),
                             scatter(SAMPLES, whole_sphere, &(test_random){3}), &on_sphere);
    for (uint64_t k = 1; k <= 4; k++) {
        const double share = check_zone(&world, 1, k, whole_sphere) / area_of(whole_sphere);
        require(fabs(share - (k < 4 ? 0.5 : 1)) < 1e-12, "k %d: %.17g", (int)k, share);
    }
    scene_close(&world);
}

Test(sphere_zone, default_boxes)
{
    hl_box box = default_box(POINTS({10, 40}, {20, 50}));
    require(box.x0 == 9 && box.y0 == 39 && box.x1 == 21 && box.y1 == 51, "as on the plane");
    box = default_box(POINTS({177, -18}, {-178, -16}));
    require(box.x0 > 176 && box.x0 < 177 && box.x1 > -178 && box.x1 < -177, "%g", box.x0);
    box = default_box(POINTS({0, 80}, {120, 80}, {-120, 85}));
    require(width_of(box) == 360 && box.y0 == 79.5 && box.y1 == 90, "a cap");
}
