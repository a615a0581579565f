/* RANN's `auto` against the named algorithms, in counted work, over the whole range of factors. */
#include <stdlib.h>

#include "tests/support/database.h"
#include "tests/support/expect.h"

enum { COUNT = 20000, QUERIES = 5 };

static hl_point anywhere(test_random *random)
{
    return (hl_point){0, (double)draw_below(random, 1 << 30) * 0x1p-30,
                      (double)draw_below(random, 1 << 30) * 0x1p-30};
}

static hl_point on_a_road(test_random *random)
{
    const double along = anywhere(random).x;
    return (hl_point){0, along, along};
}

static test_db open_layers(hl_point (*place)(test_random *random), hl_index index)
{
    test_random random = {8};
    test_db db = test_db_create(0);
    const point_set facilities = shape_scatter(place, COUNT, &random);
    const point_set users = shape_scatter(anywhere, COUNT, &random);
    test_db_load(&db, "f", facilities, &(hl_load_options){.index = index});
    test_db_load(&db, "u", users, NULL);
    free(facilities.points);
    free(users.points);
    return db;
}

static hl_stats cost_of(test_db *db, const char *algorithm, double factor)
{
    test_db_read(db, NULL);
    hl_query query = {.kind = HL_RANN,
                      .algorithm = algorithm,
                      .factor = factor,
                      .count_only = true,
                      .layer = test_db_layer(db, "f"),
                      .users = test_db_layer(db, "u")};
    for (int i = 0; i < QUERIES; i++) {
        hl_result result;
        query.site = (hl_site){.kind = HL_SITE_AT, .x = 0.3 + 0.1 * i, .y = 0.3 + 0.1 * i};
        require_ok(hl_run(db->reader, &query, &result));
    }
    hl_stats stats = {0};
    hl_stats_add(db->reader, &stats);
    return stats;
}

Test(rann_plans, auto_has_no_more_candidates_than_voronoi_among_even_cells)
{
    test_db db = open_layers(anywhere, HL_VORTREE);
    const hl_stats chosen = cost_of(&db, "auto", 4), named = cost_of(&db, "voronoi", 4);
    cr_assert_eq(chosen.results, named.results);
    cr_assert_leq(chosen.total.candidates, named.total.candidates);
    test_db_close(&db);
}

static void require_few_requests(test_db *db, double factor, uint64_t share)
{
    const hl_stats chosen = cost_of(db, "auto", factor), named = cost_of(db, "irq", factor);
    cr_assert_eq(chosen.results, named.results);
    require(share * chosen.total.page_requests < named.total.page_requests,
            "x = %g: %d requests against %d", factor, (int)chosen.total.page_requests,
            (int)named.total.page_requests);
}

Test(rann_plans, auto_searches_once_for_a_leaf_of_users)
{
    test_db even = open_layers(anywhere, HL_RSTAR), road = open_layers(on_a_road, HL_RSTAR);
    require_few_requests(&even, 100, 20);
    require_few_requests(&even, 1000, 20);
    require_few_requests(&road, 2, 5);
    require_few_requests(&road, 1000, 5);
    test_db_close(&even);
    test_db_close(&road);
}
