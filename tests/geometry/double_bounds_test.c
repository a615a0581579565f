/* The filters in doubles against GMP, on inputs that tie but for their own rounding. */
#include "geometry/circle.h"
#include "geometry/kernels.h"
#include "geometry/metric.h"
#include "geometry/pruning_circle.h"
#include "tests/geometry/exact.h"
#include "tests/support/expect.h"

enum { ROUNDS = 30000 };

/* Sizes near both limits of the coordinates, and one between. */
static const double sizes[] = {1, 1e-44, HL_MAX_COORDINATE / 8};

static vec on_circle(random_source *random, unsigned dims, vec centre, double radius)
{
    return vec_plus(centre, vec_times(unit(any_point(random, dims, 1)), radius));
}

static void check_kernels(const kernel_set *kernels, unsigned dims, vec user, vec facility, vec q)
{
    const double columns[24] = {facility.x, q.x, [8] = facility.y, q.y, [16] = facility.z, q.z};
    const double keys[8] = {0};
    double rounded[8 + LANE_SLACK];
    (void)kernels->distances(&(box_columns){columns, columns, 8, 2, dims}, user, rounded);
    const int order = sure_order(rounded[0], rounded[1]), truth = exact_order(user, facility, 1, q);
    require(order == 0 || order == truth, "%s orders the distances", kernels->name);
    size_t position;
    const double depth = kernels->deepest(&(box_columns){columns, columns, 8, 1, dims}, keys, 0,
                                          &(box){user, user}, q, &position);
    require(truth >= 0 || depth < 0, "%s misses a closer facility", kernels->name);
}

Test(error_bounds, distances_that_all_but_tie)
{
    random_source random = {1};
    for (unsigned round = 0; round < ROUNDS; round++) {
        const unsigned dims = 2 + round % 2;
        const double size = sizes[round % 3], radius = size * between(&random, 1, 2);
        const double factor = between(&random, 1, 3);
        const vec user = any_point(&random, dims, size / 4);
        const vec q = on_circle(&random, dims, user, radius);
        const vec nearer = on_circle(&random, dims, user, radius / factor);
        const vec facility = on_circle(&random, dims, user, radius);
        require(compare_scaled(user, nearer, factor, q) == exact_order(user, nearer, factor, q),
                "round %u", round);
        for (size_t set = 0; kernels_available(set); set++)
            check_kernels(kernels_available(set), dims, user, facility, q);
    }
}

static void exact_cross(mpf_t out, vec from, vec a, vec b)
{
    mpf_set_ui(out, 0);
    exact_add(out, 1, a.x, from.x, b.y, from.y);
    exact_add(out, -1, a.y, from.y, b.x, from.x);
}

Test(error_bounds, points_all_but_on_a_line)
{
    random_source random = {2};
    for (unsigned round = 0; round < ROUNDS; round++) {
        const double size = sizes[round % 3];
        const vec from = any_point(&random, 2, size), a = any_point(&random, 2, size);
        const vec b = vec_plus(from, vec_times(vec_minus(a, from), between(&random, -2, 2)));
        EXACT(cross, 0);
        exact_cross(cross, from, a, b);
        require(orientation(from, a, b) == mpf_sgn(cross), "round %u", round);
    }
}

Test(error_bounds, points_all_but_on_a_circle)
{
    random_source random = {3};
    for (unsigned round = 0; round < ROUNDS; round++) {
        const vec centre = any_point(&random, 2, sizes[round % 3]);
        vec p[4];
        for (int i = 0; i < 4; i++)
            p[i] = on_circle(&random, 2, centre, sizes[round % 3]);
        EXACT(sum, 0);
        EXACT(lift, 0);
        EXACT(cross, 0);
        for (int i = 0; i < 3; i++) {
            exact_distance2(lift, p[i], p[3]);
            exact_cross(cross, p[3], p[(i + 1) % 3], p[(i + 2) % 3]);
            mpf_mul(lift, lift, cross);
            mpf_add(sum, sum, lift);
        }
        require(in_circle(p[0], p[1], p[2], p[3]) == mpf_sgn(sum), "round %u", round);
    }
}

Test(error_bounds, the_closest_coordinates_do_not_underflow)
{
    double x = 1e-50, y = 0.99e-50;
    require_ok(metric_admit(HL_PLANE, &x, &y));
    require(x == 1e-50 && y == 0, "smaller coordinates become 0");
    const double step = nextafter(x, 1) - x;
    require(step == 0x1p-219, "the step is %a", step);
    const vec a = {x, x, 0}, b = {x + 2 * step, x, 0}, c = {x, x + 2 * step, 0};
    for (int i = 1; i <= 3; i++)
        require(in_circle(a, b, c, (vec){x + i * step, x + i * step, 0}) == 2 - i, "%d", i);
}

/* The circle crosses the x axis at (x f - q) / (x - 1) and (x f + q) / (x + 1). */
static void exact_crossing(mpf_t out, const pruning_circle *circle, double sign)
{
    EXACT(divisor, 0);
    mpf_set_d(out, -sign * circle->q.x);
    exact_add(out, circle->factor, circle->facility.x, 0, 1, 0);
    exact_minus(divisor, circle->factor, sign);
    mpf_div(out, out, divisor);
}

Test(error_bounds, points_all_but_on_a_pruning_circle)
{
    random_source random = {4};
    for (unsigned round = 0; round < ROUNDS; round++) {
        const vec xs = any_point(&random, 2, sizes[round % 3]);
        const pruning_circle circle = {
            {xs.x, 0, 0}, {xs.y, 0, 0}, 1 + exp2(between(&random, -30, 4))};
        const box bounds = circle_bounds(&circle);
        EXACT(edge, 0);
        exact_crossing(edge, &circle, round % 2 ? 1 : -1);
        require(mpf_cmp_d(edge, bounds.lo.x) >= 0 && mpf_cmp_d(edge, bounds.hi.x) <= 0, "round %u",
                round);
        const double x = mpf_get_d(edge) * (1 + between(&random, -0x1p-48, 0x1p-48));
        EXACT(distance, x);
        mpf_sub(distance, distance, edge);
        mpf_abs(distance, distance);
        require(mpf_cmp_d(distance, circle_clearance(&circle, (vec){x, 0, 0})) >= 0, "round %u",
                round);
    }
}

/* GMP has no arcsine, so this uses long doubles. Both bounds are tightest at the antipode. */
Test(error_bounds, arcs_against_chords)
{
    for (int step = 1; step <= 2048; step++) {
        const double chord = step / 1024.0, chord2 = chord * chord;
        const long double ratio = 2 * asinl(chord / 2) / chord;
        require(ratio <= arc_stretch(chord2), "chord %g", chord);
        require((ratio * ratio - 1) / 2 <= ARC_ERROR * chord2, "chord %g", chord);
    }
}

Test(error_bounds, rounded_unit_vectors)
{
    random_source random = {5};
    for (unsigned round = 0; round < ROUNDS; round++) {
        const double x = between(&random, -180, 180), y = between(&random, -89, 89);
        const vec q = metric_position(HL_SPHERE, x, y);
        const double next = y + exp2(between(&random, -48, -40));
        EXACT(chord2, 0);
        exact_distance2(chord2, q, metric_position(HL_SPHERE, x, next));
        const double most = (next - y) * (M_PI / 180) + UNIT_VECTOR_ERROR;
        require(mpf_cmp_d(chord2, most * most) <= 0, "the chord at %a, %a", x, y);

        /* The nearest facility that rings accept must lie below the tangent plane at q. */
        const double nearest = NEAREST_FOR_SECTORS / 2 / sqrt(3) * (180 / M_PI);
        const vec f = metric_position(HL_SPHERE, x, y + nearest);
        EXACT(height, 0);
        exact_add(height, 1, f.x, q.x, q.x, 0);
        exact_add(height, 1, f.y, q.y, q.y, 0);
        exact_add(height, 1, f.z, q.z, q.z, 0);
        require(mpf_sgn(height) < 0, "the facility near %a, %a", x, y);
    }
}
