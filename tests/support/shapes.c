#include "tests/support/shapes.h"

#include <math.h>

#include "tests/support/expect.h"

typedef hl_point (*placer)(test_random *random);

static hl_point in_square(test_random *random, double x, double y, double reach)
{
    x += draw_between(random, -reach, reach);
    y += draw_between(random, -reach, reach);
    return (hl_point){.x = x, .y = y};
}

static hl_point on_grid(test_random *random, size_t side, double x, double y, double step)
{
    x += step * (double)draw_below(random, side);
    y += step * (double)draw_below(random, side);
    return (hl_point){.x = x, .y = y};
}

static double either_sign(test_random *random, double value)
{
    return draw_below(random, 2) ? value : -value;
}

static hl_point uniform(test_random *random)
{
    return in_square(random, 0.5, 0.5, 0.5);
}

/* Six clusters, each a quarter as wide as the last. */
static hl_point clustered(test_random *random)
{
    size_t cluster = draw_below(random, 6);
    test_random fixed = {cluster};
    hl_point centre = uniform(&fixed);
    return in_square(random, centre.x, centre.y, ldexp(0.2, -2 * (int)cluster));
}

static hl_point lattice(test_random *random)
{
    return on_grid(random, 25, -12, -12, 1);
}

static hl_point half_lattice(test_random *random)
{
    return on_grid(random, 57, -14, -14, 0.5);
}

static hl_point collinear(test_random *random)
{
    double along = (double)draw_below(random, 2000);
    return (hl_point){.x = along - 700, .y = 3 * along + 1};
}

/* Every box has no width, and the steps of 0.1 are equal only up to rounding. */
static hl_point axis(test_random *random)
{
    return (hl_point){.x = 7.3, .y = 0.1 * (double)draw_below(random, 1500)};
}

static hl_point duplicates(test_random *random)
{
    test_random fixed = {draw_below(random, 1 + draw_below(random, 12))};
    return uniform(&fixed);
}

/* The 108 integer points of the circle of radius 1105, and now and then its centre. */
static hl_point cocircular(test_random *random)
{
    if (draw_below(random, 30) == 0)
        return (hl_point){0};
    for (;;) {
        double x = (double)draw_below(random, 1106);
        double y = sqrt(1105.0 * 1105.0 - x * x);
        if (y == floor(y)) {
            x = either_sign(random, x);
            return (hl_point){.x = x, .y = either_sign(random, y)};
        }
    }
}

static hl_point around_circle(test_random *random)
{
    return draw_below(random, 2) ? cocircular(random) : lattice(random);
}

static hl_point offset(test_random *random)
{
    return in_square(random, 470121, 5118838.1, draw_below(random, 2) ? 0.7 : 1e-6);
}

/* 2^-30 is one ulp of both coordinates. */
static hl_point ulps(test_random *random)
{
    return on_grid(random, 24, -4470121.3, 5118838.1, 0x1p-30);
}

double legal_coordinate(double value)
{
    return fabs(value) < 1e-50 ? 0 : fmax(-HL_MAX_COORDINATE, fmin(value, HL_MAX_COORDINATE));
}

static hl_point between_powers(test_random *random, double low, double high)
{
    double place[2];
    for (size_t i = 0; i < 2; i++) {
        double size = pow(10, draw_between(random, low, high));
        place[i] = either_sign(random, legal_coordinate(size));
    }
    return (hl_point){.x = place[0], .y = place[1]};
}

static hl_point magnitudes(test_random *random)
{
    return between_powers(random, -53, 32);
}

static hl_point tiny(test_random *random)
{
    return between_powers(random, -50.1, -48);
}

static hl_point huge(test_random *random)
{
    return between_powers(random, 28, 30.1);
}

static hl_point far_away(test_random *random)
{
    return between_powers(random, -1, 9);
}

static const struct {
    const char *name;
    placer facility, user;
} shapes[SHAPE_COUNT] = {
    [SHAPE_UNIFORM] = {"uniform", uniform, uniform},
    [SHAPE_CLUSTERED] = {"clustered", clustered, clustered},
    [SHAPE_LATTICE] = {"lattice", lattice, half_lattice},
    [SHAPE_COLLINEAR] = {"collinear", collinear, collinear},
    [SHAPE_AXIS] = {"axis", axis, axis},
    [SHAPE_DUPLICATES] = {"duplicates", duplicates, duplicates},
    [SHAPE_COCIRCULAR] = {"cocircular", cocircular, around_circle},
    [SHAPE_OFFSET] = {"offset", offset, offset},
    [SHAPE_ULPS] = {"ulps", ulps, ulps},
    [SHAPE_MAGNITUDES] = {"magnitudes", magnitudes, magnitudes},
    [SHAPE_TINY] = {"tiny", tiny, tiny},
    [SHAPE_HUGE] = {"huge", huge, huge},
    [SHAPE_FAR_USERS] = {"far users", uniform, far_away},
};

point_set shape_scatter(placer place, size_t count, test_random *random)
{
    point_set set = {test_array(count, sizeof(hl_point)), count};
    for (size_t i = 0; i < count; i++) {
        hl_point point = place(random);
        size_t other = draw_below(random, i + 1);
        point.key = 3 * (int64_t)i - (int64_t)count;
        set.points[i] = set.points[other];
        set.points[other] = point;
    }
    return set;
}

const char *shape_name(test_shape shape)
{
    return shapes[shape].name;
}

point_set shape_facilities(test_shape shape, size_t count, test_random *random)
{
    return shape_scatter(shapes[shape].facility, count, random);
}

point_set shape_users(test_shape shape, size_t count, test_random *random)
{
    return shape_scatter(shapes[shape].user, count, random);
}

hl_point shape_point(test_shape shape, test_random *random)
{
    return shapes[shape].user(random);
}

point_set point_set_of(const double (*places)[2], size_t count)
{
    point_set set = {test_array(count, sizeof(hl_point)), count};
    for (size_t i = 0; i < count; i++)
        set.points[i] = (hl_point){(int64_t)i + 1, places[i][0], places[i][1]};
    return set;
}

hl_box point_set_box(point_set set)
{
    if (set.count == 0)
        return (hl_box){0};
    hl_box box = {INFINITY, INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; i < set.count; i++) {
        hl_point p = set.points[i];
        box = (hl_box){fmin(box.x0, p.x), fmin(box.y0, p.y), fmax(box.x1, p.x), fmax(box.y1, p.y)};
    }
    return box;
}
