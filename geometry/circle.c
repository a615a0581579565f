#include "geometry/circle.h"

#include "geometry/expansion.h"

static void set_cross(expansion *out, vec from, vec a, vec b)
{
    out->count = 0;
    expansion_add_differences(out, 1, exact_difference(a.x, from.x), exact_difference(b.y, from.y));
    expansion_add_differences(out, -1, exact_difference(a.y, from.y),
                              exact_difference(b.x, from.x));
}

static void set_dot(expansion *out, vec from, vec a, vec b)
{
    out->count = 0;
    expansion_add_differences(out, 1, exact_difference(a.x, from.x), exact_difference(b.x, from.x));
    expansion_add_differences(out, 1, exact_difference(a.y, from.y), exact_difference(b.y, from.y));
}

double accurate_cross(vec from, vec a, vec b)
{
    expansion value;
    set_cross(&value, from, a, b);
    return expansion_estimate(&value);
}

double accurate_dot(vec from, vec a, vec b)
{
    expansion value;
    set_dot(&value, from, a, b);
    return expansion_estimate(&value);
}

/* Compares the cotangents of the angles that the chord ab subtends at c and at p. */
static int circle_side_exactly(vec a, vec b, vec c, vec p)
{
    if (vec_equal(p, a) || vec_equal(p, b) || vec_equal(p, c))
        return 0;
    expansion dot, cross, sum;
    sum.count = 0;
    set_dot(&dot, c, a, b);
    set_cross(&cross, p, a, b);
    expansion_add_expansions(&sum, 1, &dot, &cross);
    set_dot(&dot, p, a, b);
    set_cross(&cross, c, a, b);
    expansion_add_expansions(&sum, -1, &dot, &cross);
    return expansion_sign(&sum);
}

/* Returns the sign of the in-circle determinant with p as the origin, or 0 if it is uncertain. */
static int rounded_side(vec a, vec b, vec c, vec p)
{
    const vec corners[] = {vec_minus(a, p), vec_minus(b, p), vec_minus(c, p)};
    double sum = 0, size = 0;
    for (int i = 0; i < 3; i++) {
        const vec u = corners[i], v = corners[(i + 1) % 3], w = corners[(i + 2) % 3];
        const double lift = u.x * u.x + u.y * u.y, left = v.x * w.y, right = v.y * w.x;
        sum += lift * (left - right);
        size += lift * (fabs(left) + fabs(right));
    }
    /* No term goes through more than eleven roundings. */
    return (sum > IN_CIRCLE_ERROR * size) - (sum < -IN_CIRCLE_ERROR * size);
}

/* A product of two differences as complex numbers, with the size of each part's terms. */
typedef struct chord_product {
    double x, y, x_size, y_size;
} chord_product;

static chord_product product_of(vec u, vec v)
{
    const double xx = u.x * v.x, yy = u.y * v.y, xy = u.x * v.y, yx = u.y * v.x;
    return (chord_product){xx - yy, xy + yx, fabs(xx) + fabs(yy), fabs(xy) + fabs(yx)};
}

/* The three products of opposite chords add up to zero, and the determinant is the cross product of
 * any two. Where some points are far closer together than others, one pair does not cancel. */
int in_circle(vec a, vec b, vec c, vec p)
{
    const chord_product products[] = {product_of(vec_minus(a, b), vec_minus(c, p)),
                                      product_of(vec_minus(a, c), vec_minus(p, b)),
                                      product_of(vec_minus(a, p), vec_minus(b, c))};
    for (int i = 0; i < 3; i++) {
        const chord_product u = products[i], v = products[(i + 1) % 3];
        const double cross = u.x * v.y - u.y * v.x;
        /* No term goes through more than ten roundings. */
        if (fabs(cross) > IN_CIRCLE_ERROR * (u.x_size * v.y_size + u.y_size * v.x_size))
            return cross > 0 ? 1 : -1;
    }
    /* Try each point as the origin. These permutations are even, so they keep the sign. */
    const vec points[] = {a, b, c, p};
    for (int i = 0; i < 4; i++) {
        const int side = rounded_side(points[i], points[i ^ 1], points[i ^ 2], points[i ^ 3]);
        if (side != 0)
            return side;
    }
    return circle_side_exactly(a, b, c, p);
}
