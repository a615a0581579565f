/* The work that RkNN `auto` does on uneven data, by its counters. */
#include "tests/support/database.h"
#include "tests/support/expect.h"

enum { SIDE = 60, POINTS = SIDE * SIDE };

static hl_point points[POINTS];

/* A unit grid from the origin, whose first points are piled on the origin instead. */
static void load_grid(test_db *db, const char *layer, int piled)
{
    for (int i = 0; i < POINTS; i++) {
        const int column = i < piled ? 0 : i % SIDE, row = i < piled ? 0 : i / SIDE;
        points[i] = (hl_point){i + 1, column, row};
    }
    test_db_load(db, layer, (point_set){.points = points, .count = POINTS}, NULL);
}

static hl_counters work_at(int piled, double x, double y)
{
    test_db db = test_db_create(4096);
    load_grid(&db, "f", piled);
    load_grid(&db, "u", piled);
    test_db_read(&db, NULL);
    hl_query query = {.kind = HL_RKNN,
                      .k = 10,
                      .count_only = true,
                      .layer = test_db_layer(&db, "f"),
                      .users = test_db_layer(&db, "u"),
                      .site = {.kind = HL_SITE_AT, .x = x, .y = y}};
    hl_result found, expected;
    hl_stats stats = {0};
    require_ok(hl_run(db.reader, &query, &found));
    hl_stats_add(db.reader, &stats);
    query.algorithm = "brute";
    require_ok(hl_run(db.reader, &query, &expected));
    require(found.count == expected.count, "the answers differ");
    test_db_close(&db);
    return stats.total;
}

Test(counting, a_coast_leaves_the_inland_sectors_bounded)
{
    const hl_counters work = work_at(0, 30.3, -0.1);
    require(work.candidates < 100, "%d candidates", (int)work.candidates);
}

Test(counting, piles_at_the_site_are_not_read)
{
    const hl_counters work = work_at(POINTS - SIDE, 0, 0);
    require(work.page_requests < 15, "%d requests", (int)work.page_requests);
}
