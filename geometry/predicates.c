#include "geometry/predicates.h"

#include "geometry/expansion.h"

static void add_distance2(expansion *sum, double sign, vec a, vec b)
{
    const difference offsets[] = {exact_difference(a.x, b.x), exact_difference(a.y, b.y),
                                  exact_difference(a.z, b.z)};
    for (int axis = 0; axis < 3; axis++)
        expansion_add_differences(sum, sign, offsets[axis], offsets[axis]);
}

/* Whether two exact differences have one magnitude. */
static bool is_mirrored(difference a, difference b)
{
    return (a.high == b.high && a.low == b.low) || (a.high == -b.high && a.low == -b.low);
}

/* A sum whose value is high plus some small terms. They add up to low, after rounding, and their
 * magnitudes to size. */
typedef struct compensated {
    double high, low, size;
} compensated;

static inline void add_square(compensated *sum, double sign, difference offset)
{
    const difference square = exact_product(offset.high, offset.high);
    const difference total = exact_difference(sum->high, -sign * square.high);
    const double rest = offset.low * (2 * offset.high + offset.low);
    sum->high = total.high;
    sum->low += total.low + sign * (square.low + rest);
    sum->size += fabs(total.low) + fabs(square.low) + fabs(rest);
}

/* Decides the ties and near ties of lattices in the plane: mirror images, sums that did not round,
 * and whatever twice the precision tells apart. Returns false if it cannot. */
static bool compare_on_lattice(vec from, vec a, vec b, int *order)
{
    const difference ax = exact_difference(a.x, from.x), ay = exact_difference(a.y, from.y),
                     bx = exact_difference(b.x, from.x), by = exact_difference(b.y, from.y);
    *order = 0;
    if ((is_mirrored(ax, bx) && is_mirrored(ay, by)) ||
        (is_mirrored(ax, by) && is_mirrored(ay, bx)))
        return true;
    compensated sum = {0};
    add_square(&sum, 1, ax);
    add_square(&sum, -1, bx);
    add_square(&sum, 1, ay);
    add_square(&sum, -1, by);
    /* No small term goes through more than eight roundings, and this allows for 32. The last
     * addition keeps the sign. */
    const double value = sum.high + sum.low;
    *order = (value > 0) - (value < 0);
    return sum.size == 0 || fabs(value) > 0x1p-48 * sum.size;
}

int compare_distances_exactly(vec from, vec a, vec b)
{
    int order;
    if (vec_equal(a, b))
        return 0;
    if (a.z == b.z && compare_on_lattice(from, a, b, &order))
        return order;
    expansion sum;
    sum.count = 0;
    add_distance2(&sum, 1, from, a);
    add_distance2(&sum, -1, from, b);
    return expansion_sign(&sum);
}

int compare_scaled_exactly(vec from, vec a, double factor, vec b)
{
    if (factor == 1)
        return compare_distances_exactly(from, a, b);
    expansion length2, factor2, sum;
    length2.count = factor2.count = sum.count = 0;
    add_distance2(&length2, 1, from, a);
    expansion_add_product(&factor2, factor, factor);
    expansion_add_expansions(&sum, 1, &length2, &factor2);
    add_distance2(&sum, -1, from, b);
    return expansion_sign(&sum);
}

int compare_to_radius_exactly(vec from, vec a, double radius)
{
    expansion sum;
    sum.count = 0;
    add_distance2(&sum, 1, from, a);
    expansion_add_product(&sum, -radius, radius);
    return expansion_sign(&sum);
}
