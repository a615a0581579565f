/* Seeded sets of points, in the shapes that break spatial code. */
#ifndef TESTS_SUPPORT_SHAPES_H
#define TESTS_SUPPORT_SHAPES_H

#include "hinterland.h"
#include "tests/support/random.h"

typedef struct point_set {
    hl_point *points;
    size_t count;
} point_set;

typedef enum test_shape {
    SHAPE_UNIFORM,
    SHAPE_CLUSTERED,
    SHAPE_LATTICE,
    SHAPE_COLLINEAR,
    SHAPE_AXIS,
    SHAPE_DUPLICATES,
    SHAPE_COCIRCULAR,
    SHAPE_OFFSET,
    SHAPE_ULPS,
    SHAPE_MAGNITUDES,
    SHAPE_TINY,
    SHAPE_HUGE,
    SHAPE_FAR_USERS,
    SHAPE_COUNT
} test_shape;

const char *shape_name(test_shape shape);

/* Keys are distinct, of both signs, and in no order. Free the points with free(). */
point_set shape_facilities(test_shape shape, size_t count, test_random *random);
point_set shape_users(test_shape shape, size_t count, test_random *random);
hl_point shape_point(test_shape shape, test_random *random);

point_set shape_scatter(hl_point (*place)(test_random *random), size_t count, test_random *random);

/* The nearest value that the library stores unchanged. */
double legal_coordinate(double value);

/* Copies x, y pairs, with keys from 1. */
point_set point_set_of(const double (*places)[2], size_t count);
hl_box point_set_box(point_set set);

#endif
