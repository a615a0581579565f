/* Every set of kernels that this processor runs, against the exact predicates. */
#include <stdlib.h>
#include <string.h>

#include "geometry/kernels.h"
#include "geometry/predicates.h"
#include "tests/support/expect.h"
#include "tests/support/shapes.h"

enum { STRIDE = 56, COUNT = 53, ROOM = STRIDE + LANE_SLACK };

typedef struct sample {
    double coordinates[2][STRIDE], offsets[4][ROOM];
    uint32_t index[ROOM];
    size_t count;
} sample;

static box_columns columns_of(const sample *points)
{
    const double *first = (const double *)points->coordinates;
    return (box_columns){first, first, STRIDE, COUNT, 2};
}

static picked picks_of(sample *points)
{
    return (picked){{points->offsets[0], points->offsets[1], points->offsets[2]},
                    points->offsets[3],
                    points->index};
}

static vec point_of(const sample *points, size_t i)
{
    return (vec){points->coordinates[0][i], points->coordinates[1][i], 0};
}

static void draw(sample *points, test_shape shape, test_random *random, const kernel_set *kernels,
                 vec q)
{
    memset(points, 0, sizeof *points);
    for (size_t i = 0; i < COUNT; i++) {
        const hl_point point = shape_point(shape, random);
        points->coordinates[0][i] = point.x;
        points->coordinates[1][i] = point.y;
    }
    const box_columns all = columns_of(points);
    const picked picks = picks_of(points);
    points->count = kernels->pick_ring(&all, q, 0, INFINITY, &picks);
    size_t elsewhere = 0;
    for (size_t i = 0; i < COUNT; i++)
        if (!vec_equal(point_of(points, i), q))
            require(points->index[elsewhere++] == i, "%s picks point %zu", kernels->name, i);
    require(points->count == elsewhere, "%s picks all but q", kernels->name);
}

/* Returns how many users the floats left open. */
static size_t check_counts(const kernel_set *kernels, test_shape shape, double factor,
                           test_random *random)
{
    const hl_point site = shape_point(shape, random);
    const vec q = {site.x, site.y, 0};
    sample facilities, users;
    draw(&facilities, shape, random, kernels, q);
    draw(&users, shape, random, kernels, q);
    float floats[9][ROOM] = {{0}};
    uint32_t sure[ROOM] = {0}, possible[ROOM] = {0};
    const rivals list = {{floats[0], floats[1], floats[2]}, floats[3]};
    const probes tests = {{floats[4], floats[5], floats[6]}, floats[7], floats[8], sure, possible};
    const picked from_facilities = picks_of(&facilities), from_users = picks_of(&users);
    const double scale = facilities.count ? 1 / sqrt(from_facilities.distance2[0]) : 1;
    const bisector_params params = {2, scale, (1 - 1 / (factor * factor)) / 2, 0};
    kernels->make_rivals(&from_facilities, facilities.count, &params, &list);
    kernels->make_probes(&from_users, users.count, &params, &tests);
    kernels->count_rivals(&tests, users.count, &list, facilities.count, 2, COUNT);
    size_t open = 0;
    for (size_t i = 0; i < users.count; i++) {
        uint32_t closer = 0;
        for (size_t j = 0; j < COUNT; j++)
            closer += compare_scaled(point_of(&users, users.index[i]), point_of(&facilities, j),
                                     factor, q) < 0;
        require(sure[i] <= closer && closer <= possible[i], "%s on %s: %u <= %u <= %u",
                kernels->name, shape_name(shape), sure[i], closer, possible[i]);
        open += sure[i] < possible[i];
    }
    require(sure[users.count] == 0 && possible[users.count] == 0, "no count past the last user");
    return open;
}

Test(kernels, rounded_counts_bracket_the_exact_one)
{
    for (size_t set = 0; kernels_available(set); set++) {
        test_random random = {7};
        for (test_shape shape = 0; shape < SHAPE_COUNT; shape++) {
            size_t open = 0;
            for (int round = 0; round < 40; round++)
                open += check_counts(kernels_available(set), shape, round % 2 ? 1 : 1 + round / 8.0,
                                     &random);
            require(shape != SHAPE_UNIFORM || open < 10, "floats decide nearly all: %zu open",
                    open);
        }
    }
}

static bool is_beaten(const sample *facilities, vec user, double factor, vec q)
{
    for (size_t j = 0; j < COUNT; j++)
        if (compare_scaled(user, point_of(facilities, j), factor, q) < 0)
            return true;
    return false;
}

/* Returns how many rings were pruned. */
static unsigned check_rings(const kernel_set *kernels, double factor, test_random *random)
{
    const hl_point site = shape_point(SHAPE_UNIFORM, random);
    const vec q = {site.x, site.y, 0};
    sample facilities;
    draw(&facilities, SHAPE_UNIFORM, random, kernels, q);
    const picked from = picks_of(&facilities);
    const bisector_params params = {2, 1 / sqrt(from.distance2[0]), (1 - 1 / (factor * factor)) / 2,
                                    0};
    float floats[4][ROOM] = {{0}};
    const rivals list = {{floats[0], floats[1], floats[2]}, floats[3]};
    kernels->make_rivals(&from, facilities.count, &params, &list);
    sector_fan fan = {.least_offset = 0};
    for (unsigned s = 0; s <= SECTORS; s++) {
        fan.edge[0][s] = (float)cos(2 * M_PI * s / SECTORS);
        fan.edge[1][s] = (float)sin(2 * M_PI * s / SECTORS);
    }
    const float radii[RINGS + 1] = {0.1F, 0.15F, 0.2F, 0.3F, 0.45F, 0.7F, 1, 1.5F};
    const unsigned pruned = kernels->prune_rings(&fan, &list, facilities.count, &params, radii);
    for (unsigned ring = 0; ring < RINGS; ring++)
        for (unsigned step = 0; (pruned >> ring & 1) && step < 3 * 256; step++) {
            const double across = (step % 3) / 2.0, angle = 2 * M_PI * step / (3 * 256);
            const double radius =
                (radii[ring] + across * (radii[ring + 1] - radii[ring])) / params.scale;
            const vec user = {q.x + radius * cos(angle), q.y + radius * sin(angle), 0};
            require(is_beaten(&facilities, user, factor, q), "%s, ring %u", kernels->name, ring);
        }
    return (unsigned)__builtin_popcount(pruned);
}

Test(kernels, a_rival_wins_every_user_in_a_pruned_ring)
{
    for (size_t set = 0; kernels_available(set); set++) {
        test_random random = {11};
        unsigned pruned = 0;
        for (int round = 0; round < 200; round++)
            pruned += check_rings(kernels_available(set), 1.01 + round % 8 / 8.0, &random);
        require(pruned > 50, "only %u rings were pruned", pruned);
    }
}

Test(kernels, the_kth_of_few_counts_ties)
{
    const double values[16] = {5, 1, 5, 0,        9,        5,        2,        7,
                               1, 8, 3, INFINITY, INFINITY, INFINITY, INFINITY, INFINITY};
    const double sorted[] = {0, 1, 1, 2, 3, 5, 5, 5, 7, 8, 9, INFINITY};
    for (size_t set = 0; kernels_available(set); set++)
        for (size_t k = 1; k <= COUNT_OF(sorted); k++)
            require(kernels_available(set)->kth_of_few(values, 11, k) == sorted[k - 1],
                    "%s, k = %zu", kernels_available(set)->name, k);
}

Test(kernels, all_sets_select_alike)
{
    test_random random = {11};
    const vec q = {0.5, 0.5, 0};
    for (size_t set = 0; kernels_available(set); set++) {
        const kernel_set *kernels = kernels_available(set);
        sample points;
        draw(&points, SHAPE_UNIFORM, &random, kernels, q);
        const box_columns all = columns_of(&points);
        double got[ROOM], expected[ROOM];
        size_t at, expected_at;
        const double least = kernels->distances(&all, q, got);
        (void)kernels_portable.distances(&all, q, expected);
        require(kernels->least(got, COUNT, &at) == least, "%s", kernels->name);
        (void)kernels_portable.least(expected, COUNT, &expected_at);
        require(at == expected_at && isinf(got[STRIDE - 1]), "%s", kernels->name);
        uint32_t chosen[ROOM], expected_chosen[ROOM];
        const size_t count = kernels->select_up_to(got, COUNT, got[9], chosen);
        require(
            count == kernels_portable.select_up_to(expected, COUNT, expected[9], expected_chosen) &&
                count == kernels->count_up_to(got, COUNT, got[9]) &&
                memcmp(chosen, expected_chosen, count * sizeof *chosen) == 0,
            "%s", kernels->name);
    }
}
