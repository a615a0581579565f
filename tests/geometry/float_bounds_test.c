/* Every set of float kernels against GMP, on users within a few roundings of a bisector. */
#include "geometry/kernels.h"
#include "tests/geometry/exact.h"
#include "tests/support/expect.h"

enum { ROUNDS = 100000, ROOM = 8 + LANE_SLACK };

typedef struct near_tie {
    vec q, facility, user;
    vec other; /* the user is a corner of the box from here, and the ball's edge if on the normal */
    bisector_params params;
    float radius; /* the user's distance from q, scaled */
    bool wins;
} near_tie;

/* The margin is least beside the error where the user lies along an axis, so many do. Scales run
 * past both ends of the range of floats. */
static near_tie draw_tie(random_source *random, unsigned round)
{
    static const double factors[] = {1, 1, 1 + 0x1p-30, 1.5, 40};
    const unsigned dims = 2 + round % 2;
    const double factor = factors[round % 5], weight = (1 - 1 / (factor * factor)) / 2;
    const vec aside = any_point(random, dims, round % 3 ? 0.02 : 2);
    const vec ray = unit(vec_plus((vec){1, 0, 0}, aside));
    const vec f =
        vec_times(vec_plus(ray, any_point(random, dims, 0.3 / factor)), between(random, 1, 2));
    const double along = vec_dot(ray, f), f2 = vec_dot(f, f);
    const double sum = along + sqrt(along * along - 2 * weight * f2);
    const double root = factor >= 1.5 && round % 7 < 3 ? sum / (2 * weight) : f2 / sum;
    const double length = root * (1 + between(random, -0x1p-22, 0x1p-22));
    const double exponent = round % 11 < 8 ? between(random, -2, 2) : between(random, -160, 140);

    near_tie tie = {.q = any_point(random, dims, 1)};
    tie.facility = vec_plus(tie.q, f);
    tie.user = vec_plus(tie.q, vec_times(ray, length));
    tie.other = vec_plus(tie.user, vec_times(f, round % 13 < 6 ? 0 : between(random, -0.5, 0.5)));
    tie.radius = fabs(exponent) < 20 ? (float)exp2(exponent) : 0;
    tie.params =
        (bisector_params){dims, (tie.radius ? tie.radius : exp2(exponent)) / length, weight, 0};
    tie.wins = exact_order(tie.user, tie.facility, factor, tie.q) < 0;
    return tie;
}

typedef struct one_point {
    double columns[4][ROOM];
    uint32_t index[ROOM];
} one_point;

static picked pick(const kernel_set *kernels, const near_tie *tie, vec at, one_point *room)
{
    const double from[24] = {at.x, [8] = at.y, [16] = at.z};
    const picked out = {
        {room->columns[0], room->columns[1], room->columns[2]}, room->columns[3], room->index};
    (void)kernels->pick_ring(&(box_columns){from, from, 8, 1, tie->params.dims}, tie->q, 0,
                             INFINITY, &out);
    return out;
}

/* Each check returns whether the kernel called the rival a certain winner. */
typedef bool tie_check(const kernel_set *kernels, const near_tie *tie, const rivals *rival);

static void check_ties(tie_check *check)
{
    random_source random = {6};
    for (unsigned round = 0; round < ROUNDS; round++) {
        const near_tie tie = draw_tie(&random, round);
        for (size_t set = 0; kernels_available(set); set++) {
            const kernel_set *kernels = kernels_available(set);
            one_point room = {0};
            float floats[4][ROOM] = {{0}};
            const rivals rival = {{floats[0], floats[1], floats[2]}, floats[3]};
            const picked facility = pick(kernels, &tie, tie.facility, &room);
            kernels->make_rivals(&facility, 1, &tie.params, &rival);
            require(!check(kernels, &tie, &rival) || tie.wins, "%s, round %u", kernels->name,
                    round);
        }
    }
}

static bool check_user(const kernel_set *kernels, const near_tie *tie, const rivals *rival)
{
    one_point room = {0};
    float floats[5][ROOM] = {{0}};
    uint32_t sure[ROOM] = {0}, possible[ROOM] = {0};
    const probes probe = {{floats[0], floats[1], floats[2]}, floats[3], floats[4], sure, possible};
    const picked user = pick(kernels, tie, tie->user, &room);
    kernels->make_probes(&user, 1, &tie->params, &probe);
    kernels->count_rivals(&probe, 1, rival, 1, tie->params.dims, 1);
    require(possible[0] || !tie->wins, "%s drops a winner", kernels->name);
    return sure[0];
}

Test(error_bounds, users_on_a_bisector)
{
    check_ties(check_user);
}

static bool check_ball(const kernel_set *kernels, const near_tie *tie, const rivals *rival)
{
    if (tie->params.weight > 0)
        return false;
    const box b = box_including((box){tie->user, tie->user}, tie->other);
    const double lo[24] = {b.lo.x, [8] = b.lo.y, [16] = b.lo.z};
    const double hi[24] = {b.hi.x, [8] = b.hi.y, [16] = b.hi.z};
    float floats[5][ROOM] = {{0}};
    uint32_t sure[ROOM] = {0}, possible[ROOM] = {0};
    const probes ball = {{floats[0], floats[1], floats[2]}, floats[3], floats[4], sure, possible};
    kernels->make_ball_probes(&(box_columns){lo, hi, 8, 1, tie->params.dims}, tie->q,
                              tie->params.scale, &ball);
    kernels->count_rivals(&ball, 1, rival, 1, tie->params.dims, 1);
    return sure[0];
}

Test(error_bounds, balls_that_touch_a_bisector)
{
    check_ties(check_ball);
}

static bool check_box(const kernel_set *kernels, const near_tie *tie, const rivals *rival)
{
    const box b = box_including((box){tie->user, tie->user}, tie->other);
    const probe_box extent =
        probe_box_between(&tie->params, vec_times(vec_minus(b.lo, tie->q), tie->params.scale),
                          vec_times(vec_minus(b.hi, tie->q), tie->params.scale));
    float floats[4][ROOM];
    const rivals out = {{floats[0], floats[1], floats[2]}, floats[3]};
    uint64_t sure = 0;
    const size_t kept = kernels->filter_rivals(&extent, rival, 1, tie->params.dims, &out, &sure);
    require(sure + kept == 1 || !tie->wins, "%s drops a winner", kernels->name);
    return sure;
}

Test(error_bounds, boxes_with_a_corner_on_a_bisector)
{
    check_ties(check_box);
}

/* Every edge points at the user and every radius ends there, so only the slack is left. */
static bool check_sectors(const kernel_set *kernels, const near_tie *tie, const rivals *rival)
{
    if (tie->radius == 0)
        return false;
    const vec ray = unit(vec_minus(tie->user, tie->q));
    sector_fan fan = {.least_offset = 0};
    for (unsigned s = 0; s <= SECTORS; s++) {
        fan.edge[0][s] = (float)ray.x;
        fan.edge[1][s] = (float)ray.y;
        fan.edge[2][s] = (float)ray.z;
    }
    float radii[RINGS + 1];
    for (unsigned ring = 0; ring <= RINGS; ring++)
        radii[ring] = tie->radius;
    if (tie->params.weight > 0)
        return kernels->prune_rings(&fan, rival, 1, &tie->params, radii);
    if (isinf(tie->radius))
        return false;
    uint32_t counts[TRIAL_RADII][SECTORS];
    kernels->count_sectors(&fan, rival, 1, tie->params.dims, radii, counts);
    return counts[0][0];
}

Test(error_bounds, sectors_and_rings_that_end_on_a_bisector)
{
    check_ties(check_sectors);
}

/* Only one sector is open. A user just inside either of its edges must be picked, and one just
 * outside must not. The angle of 4e is what README.md allows for. */
Test(error_bounds, users_beside_the_edge_of_a_sector)
{
    random_source random = {8};
    for (unsigned round = 0; round < ROUNDS / 4; round++) {
        const unsigned sector = round % SECTORS, side = round / 16 % 2, dims = 2 + round / 32 % 2;
        const bool inside = round / 64 % 2;
        const double angle =
            2 * M_PI * (sector + side) / SECTORS + (inside != side ? 0x1p-22 : -0x1p-22);
        const double length = between(&random, 0.1, 0.8), scale = exp2(between(&random, -58, 58));
        const double at[24] = {length * cos(angle), [8] = length * sin(angle), [16] = -length / 2};
        sector_bounds bounds = {{1, 0, 0}, {0, 1, 0}, {0}};
        bounds.radius2[sector] =
            (float)(length * length * scale * scale * (dims == 3 ? 1.25 : 1) * (1 + PROBE_ERROR));
        for (size_t set = 0; kernels_available(set); set++) {
            one_point room = {0};
            const picked out = {
                {room.columns[0], room.columns[1], room.columns[2]}, room.columns[3], room.index};
            const size_t found = kernels_available(set)->pick_sectors(
                &(box_columns){at, at, 8, 1, dims}, (vec){0}, scale, &bounds, &out);
            require(found == inside, "%s, round %u", kernels_available(set)->name, round);
        }
    }
}
