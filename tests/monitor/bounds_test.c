/* The error bounds of query/monitor/README.md, at their worst cases. */
#include "query/monitor/grid.h"
#include "tests/support/expect.h"
#include "tests/support/scene.h"

Test(monitor_bounds, a_cell_box_holds_the_locations_at_its_edges)
{
    test_random random = {1};
    for (int i = 0; i < 100000; i++) {
        const double lo = draw_between(&random, -1, 1) * exp2(draw_between(&random, -10, 20)),
                     hi = lo + draw_between(&random, 0.5, 2);
        const uint32_t side = 1 + (uint32_t)draw_below(&random, HL_MAX_GRID);
        const double width = (hi - lo) / side;
        const grid cells = {{{lo, lo, 0}, {hi, hi, 0}}, side, width, width, NULL};
        const double edge = lo + width * (double)draw_below(&random, side + 1);
        const vec at = {greater(lo, lesser(nextafter(edge, lo), hi)), lesser(edge, hi), 0};
        require(box_contains(grid_cell_box(&cells, grid_cell_of(&cells, at.x, at.y)), at), "%d", i);
    }
}

Test(monitor_bounds, a_unit_vector_is_within_eight_roundings)
{
    const long double degree = acosl(-1) / 180;
    test_random random = {2};
    for (int i = 0; i < 100000; i++) {
        /* The reduced angle, and so its error, is greatest at 45 degrees. */
        const double x = draw_between(&random, 40, 50), y = draw_between(&random, 0, 50);
        const vec at = metric_position(HL_SPHERE, x, y);
        const long double error = hypotl(hypotl(at.x - cosl(y * degree) * cosl(x * degree),
                                                at.y - cosl(y * degree) * sinl(x * degree)),
                                         at.z - sinl(y * degree));
        require(error < 0x1p-50, "%La at %a,%a", error, x, y);
    }
}

/* Walks a user along the diagonal in steps that halve towards the boundary of the answer, crosses
 * it one rounding at a time, and compares each position with the exact predicate. */
static void cross_boundary(const scene *world, const hl_monitor_options *options, double site)
{
    const double facility = world->facilities.points[0].x, factor = greater(options->factor, 1);
    const double boundary = (site + factor * facility) / (1 + factor);
    hl_monitor *monitor;
    require_ok(
        hl_monitor_open(world->db.reader, test_db_layer(&world->db, "f"), options, &monitor));
    require_ok(hl_monitor_watch(monitor, 1, site_new(site, site)));
    bool member = false;
    size_t changes = 0;
    double x = site;
    for (int step = 0; step < 80; step++) {
        x = step < 60 ? (x + boundary) / 2 : nextafter(x, step < 66 ? site : facility);
        require_ok(hl_monitor_move(monitor, 1, x, x));
        const hl_event *events;
        size_t count;
        require_ok(hl_monitor_tick(monitor, &events, &count));
        member ^= count > 0;
        changes += count;
        require(member != metric_prunes(HL_PLANE, (vec){x, x, 0}, (vec){facility, facility, 0},
                                        factor, (vec){site, site, 0}),
                "%s at %a for the site %a", options->algorithm, x, site);
    }
    require(changes >= 2, "the user enters and leaves");
    hl_monitor_close(monitor);
}

/* On the diagonal the triangle inequality is tight, and the safe box's corner is the first to
 * leave. */
Test(monitor_bounds, collinear_users_cross_at_the_exact_boundary)
{
    static const hl_monitor_options monitors[] = {{.k = 1, .algorithm = "auto"},
                                                  {.k = 1, .algorithm = "infzone", .grid = 8},
                                                  {.factor = 3, .algorithm = "auto"},
                                                  {.factor = 3, .algorithm = "infzone", .grid = 8}};
    static const double origins[] = {1.1, 1000.3, 1e9 + 0.7};
    test_random random = {3};
    for (size_t i = 0; i < COUNT_OF(origins); i++) {
        const double at = origins[i];
        scene world = scene_open(POINTS({at, at}, {at + 9, at + 9}), (point_set){0}, NULL);
        for (size_t j = 0; j < 200; j++)
            cross_boundary(&world, &monitors[j % COUNT_OF(monitors)],
                           at + draw_between(&random, 0.1, 3));
        scene_close(&world);
    }
}
