#include "query/counting/nn_bound.h"

#include "tests/geometry/exact.h"
#include "tests/support/expect.h"

/* With one facility and one user, the bound is the true distance and only its margin is left. */
Test(error_bounds, the_nearest_neighbour_bound_of_one_facility)
{
    random_source random = {7};
    const rtree tree = {.root.height = 1};
    for (unsigned round = 0; round < 30000; round++) {
        const vec user = any_point(&random, 2, 1), f = any_point(&random, 2, 1);
        const hl_query query = {.factor = between(&random, 1, 4)};
        const search owner = {.query = &query, .metric = HL_PLANE, .facilities.tree = &tree};
        nn_bound bound = {.owner = &owner, .steps[0].extent = {f.x, f.y, f.x, f.y}};
        double bound2 = INFINITY;
        require_ok(
            nn_bound_tighten(&bound, (hl_box){user.x, user.y, user.x, user.y}, true, 0, &bound2));
        EXACT(least2, 0);
        EXACT(factor2, 0);
        exact_distance2(least2, user, f);
        exact_add(factor2, 1, query.factor, 0, query.factor, 0);
        mpf_mul(least2, least2, factor2);
        require(mpf_cmp_d(least2, bound2) < 0 && mpf_cmp_d(least2, 0.999 * bound2) > 0, "round %u",
                round);
    }
}
