#include "geometry/predicates.h"

#include "geometry/expansion.h"

static void add_distance2(expansion *sum, double sign, vec a, vec b)
{
    const difference offsets[] = {exact_difference(a.x, b.x), exact_difference(a.y, b.y),
                                  exact_difference(a.z, b.z)};
    for (int axis = 0; axis < 3; axis++)
        expansion_add_differences(sum, sign, offsets[axis], offsets[axis]);
}

int compare_distances_exactly(vec from, vec a, vec b)
{
    if (vec_equal(a, b))
        return 0;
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
