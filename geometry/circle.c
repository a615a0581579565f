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

/* By the inscribed angle: the cotangents of the angles under which c and p see the chord ab. */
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

int circle_side(vec a, vec b, vec c, vec p)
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
    if (fabs(sum) > 0x1p-49 * size)
        return sum > 0 ? 1 : -1;
    return circle_side_exactly(a, b, c, p);
}
