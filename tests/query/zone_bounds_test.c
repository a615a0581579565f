/* The error bounds of query/zone/README.md, at their worst cases. */
#include "query/zone/arrangement.h"
#include "query/zone/geodesic_path.h"
#include "tests/support/expect.h"
#include "tests/support/random.h"

static vec on_circle(vec centre, double radius, double angle)
{
    return (vec){centre.x + radius * cos(angle), centre.y + radius * sin(angle), 0};
}

/* Three points close together on a circle make the cross product cancel. The error peaks just
 * short of the 11 bits at which exact arithmetic takes over. */
Test(zone_bounds, a_crossing_is_within_its_bound)
{
    test_random random = {1};
    double worst = 0;
    for (int i = 0; i < 200000; i++) {
        const double angle = draw_between(&random, 0, 7),
                     step = exp2(draw_between(&random, -16, -8));
        const vec centre = on_circle((vec){0}, -1, angle + step * 0.3);
        const vec q = on_circle(centre, 1, angle), c = on_circle(centre, 1, angle + step);
        const bisector other = {on_circle(centre, 1, angle - step * 0.7), 0, 1};
        const double t = accurate_dot(other.facility, q, c) / accurate_cross(q, c, other.facility);
        worst = greater(worst, fabs(crossing_of(q, c, &other, 0).t - t) / (1 + fabs(t)));
    }
    require(worst > 0x1p-44 && worst < 0x1p-39, "%a", worst);
    require(32 * 0x1p-38 <= ZONE_SLACK, "the slack covers two crossings with room to spare");
}

/* The third facility is within rounding of the circle through q and the first two, so its bisector
 * all but passes through their badly conditioned vertex. */
Test(zone_bounds, nearly_cocircular_facilities_are_decided_exactly)
{
    test_random random = {2};
    arrangement zone = {0};
    size_t cuts = 0;
    enum { TRIALS = 5000 };
    for (int i = 0; i < TRIALS; i++) {
        const double angle = draw_between(&random, 0, 7),
                     step = exp2(draw_between(&random, -13, -9));
        const vec centre = on_circle((vec){0}, -1, angle + step * 0.3);
        const vec q = on_circle(centre, 1, angle);
        require_ok(arrangement_start(&zone, q, 1, (box){{-2, -2, 0}, {2, 2, 0}}));
        for (int j = 0; j < 2; j++)
            require_ok(arrangement_add(
                &zone,
                &(stored_point){.at = on_circle(centre, 1, angle + (j ? step : -step / 2))}));
        /* Keep only the vertex of the two facilities. */
        const intersection *vertex = &zone.convex.items[zone.convex.count - 1];
        while (vertex->a < UNIVERSE_SIDES || vertex->b < UNIVERSE_SIDES)
            vertex--;
        zone.convex.items[0] = *vertex;
        zone.convex.count = 1;
        const vec a = zone.bisectors.items[vertex->a].facility,
                  b = zone.bisectors.items[vertex->b].facility;
        const vec half = vec_times(vec_minus(a, q), 0.5);
        const double t = accurate_dot(b, q, a) / accurate_cross(q, a, b);
        const vec offset = {half.x - t * half.y, half.y + t * half.x, 0};
        const vec probe = on_circle(vec_plus(q, offset), hypot(offset.x, offset.y),
                                    angle + draw_between(&random, 2, 4));
        const bool is_cut = in_circle(q, a, b, probe) > 0;
        require(arrangement_is_cut_by(&zone, probe) == is_cut, "trial %d", i);
        require(!is_cut || arrangement_may_be_cut_from(&zone, (box){probe, probe}), "trial %d", i);
        cuts += is_cut;
    }
    require(cuts > TRIALS / 10 && cuts < TRIALS * 9 / 10, "%zu cuts", cuts);
    arrangement_release(&zone);
}

/* Returns the greatest distance, in metres, from the drawn path to the great circle through a, b.
 */
static double path_deviation(vec a, vec b)
{
    const vec site = {0, 0, -1}, normal = unit_vector(vec_cross(a, vec_minus(b, a)));
    level_corner corners[] = {{.offset = vec_minus(a, site)}, {.offset = vec_minus(b, site)}};
    const k_level zone = {.rivals.q = site, .corners = {corners, 2, 2}, .r_min2 = 1};
    geodesic_path path = {0};
    require_ok(geodesic_path_build(&path, &zone, (hl_box){-180, -90, 180, 90}));
    double worst = 0;
    for (size_t i = 0; i < path.segments.count; i++) {
        const hl_vertex from = path.segments.items[i].from.location,
                        to = path.segments.items[i].to.location;
        for (int j = 1; j < 8; j++) {
            const vec drawn = metric_position(HL_SPHERE, from.x + (to.x - from.x) * j / 8,
                                              from.y + (to.y - from.y) * j / 8);
            worst = greater(worst, fabs(vec_dot(drawn, normal)));
        }
    }
    geodesic_path_release(&path);
    return worst * HL_EARTH_RADIUS;
}

Test(zone_bounds, edges_that_pass_a_pole_are_drawn_within_64_metres)
{
    test_random random = {3};
    double worst = 0;
    for (int i = 0; i < 1000; i++) {
        const vec a = metric_position(HL_SPHERE, 10, draw_between(&random, 80, 89));
        const vec b = metric_position(HL_SPHERE, draw_between(&random, -170, 180),
                                      90 - exp2(draw_between(&random, -20, 2)));
        worst = greater(worst, path_deviation(a, b));
    }
    require(worst > 32 && worst <= 64, "%g m", worst);
}
