/* kNN on piles of duplicates: the rows are the least ids, and little of a pile is read. */
#include <stdlib.h>

#include "geometry/predicates.h"
#include "tests/support/expect.h"
#include "tests/support/oracle.h"
#include "tests/support/scene.h"

enum { COUNT = 20000, PILED = COUNT / 2 };

/* Two piles at one distance from the origin, among even points. They have either every other key
 * or the greatest keys, which the id index reaches last. */
static point_set two_piles(bool greatest_keys)
{
    test_random random = {5};
    const point_set set = {test_array(COUNT, sizeof(hl_point)), COUNT};
    for (int64_t i = 0; i < COUNT; i++) {
        const bool piled = greatest_keys ? i >= COUNT - PILED : i % 2 == 1;
        set.points[i] = piled ? (hl_point){i + 1, i % 3 == 0 ? 1 : -1, 0}
                              : (hl_point){i + 1, (double)draw_below(&random, 8000) / 100 - 40,
                                           (double)draw_below(&random, 8000) / 100 - 40};
    }
    return set;
}

static void check_piles(bool greatest_keys, hl_metric metric)
{
    scene world =
        scene_open(two_piles(greatest_keys), POINTS({0, 0}), &(hl_load_options){.metric = metric});
    world.only_algorithm = "auto";
    const hl_point sites[] = {{0, 0, 0},
                              world.facilities.points[COUNT - 1],
                              world.facilities.points[greatest_keys ? PILED : 1]};
    static const uint64_t ks[] = {PILED + 50, 4000, 40, 10, 1};
    for (size_t s = 0; s < COUNT_OF(sites); s++) {
        oracle view = oracle_open_on(metric, world.facilities, NULL, sites[s], s > 0);
        for (size_t i = 0; i < 4 * COUNT_OF(ks); i++) {
            hl_query query = scene_query(
                &world, HL_KNN, s > 0 ? site_stored(sites[s].key) : site_new(0, 0), ks[i / 4]);
            query.ties = i & 1;
            query.bounded = i & 2;
            query.radius = 1;
            const point_set rows = oracle_answer(&view, &query);
            scene_require_rows(&world, query, rows);
            free(rows.points);
        }
        oracle_close(&view);
    }
    scene_close(&world);
}

Test(knn_piles, rows_are_the_least_ids)
{
    check_piles(false, HL_PLANE);
    check_piles(true, HL_PLANE);
    check_piles(false, HL_SPHERE);
}

static hl_counters cost_of(test_db *db, hl_query query, uint64_t rows)
{
    hl_result result;
    hl_stats stats = {0};
    test_db_read(db, NULL);
    query.layer = test_db_layer(db, "f");
    require_ok(hl_run(db->reader, &query, &result));
    cr_assert_eq(result.count, rows);
    hl_stats_add(db->reader, &stats);
    return stats.total;
}

Test(knn_piles, little_of_a_pile_is_read)
{
    for (int greatest_keys = 0; greatest_keys < 2; greatest_keys++) {
        const point_set set = two_piles(greatest_keys);
        test_db db = test_db_create(1024);
        test_db_load(&db, "f", set, NULL);
        hl_query query = {.kind = HL_KNN, .site = site_new(-1, 0.001), .k = 10};
        const hl_counters rows = cost_of(&db, query, 10);
        cr_assert_lt(rows.candidates, PILED / 20);
        if (!greatest_keys)
            require(rows.points_accessed < PILED / 20, "%d points", (int)rows.points_accessed);
        query.count_only = query.ties = true;
        cr_assert_lt(cost_of(&db, query, PILED - PILED / 3).points_accessed, PILED / 20);
        test_db_close(&db);
        free(set.points);
    }
}

Test(knn_piles, ties_on_lattices_are_exact)
{
    static const double steps[] = {1, 0.1, 1e-7, 1.0 / 3, 94906267}, origins[] = {0, -87.6, 1e9};
    test_random random = {2};
    for (size_t round = 0; round < 150000; round++) {
        const double step = steps[round % COUNT_OF(steps)];
        const double origin = origins[round % COUNT_OF(origins)];
        hl_point points[3];
        vec at[3];
        for (int i = 0; i < 3; i++) {
            points[i] = (hl_point){0, origin + step * ((double)draw_below(&random, 9) - 3),
                                   origin + step * ((double)draw_below(&random, 9) - 3)};
            at[i] = (vec){points[i].x, points[i].y, 0};
        }
        require(compare_distances_exactly(at[0], at[1], at[2]) ==
                    oracle_compare(points[0], points[1], points[2]),
                "round %zu", round);
    }
}
