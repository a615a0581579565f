/* Inserts and deletes in the orders that make rings long or repairs large. */
#include <stdlib.h>

#include "database/db.h"
#include "tests/support/database.h"
#include "tests/support/expect.h"

enum { SCATTERED = 100, ORDERED = 4000 };

typedef hl_point (*course)(double along);

static hl_point road(double along)
{
    return (hl_point){0, along, round(along * 0.7e7) / 1e7};
}

static hl_point ring_road(double along)
{
    return (hl_point){0, 3 + cos(6 * along), sin(6 * along)};
}

/* Each point is a neighbour of all those before it. */
static hl_point parabola(double along)
{
    return (hl_point){0, 3 - along, 100 + (1 - along) * (1 - along)};
}

/* Returns the page requests for each change, with those of finishing the transactions. */
static uint64_t change_all(test_db *db, course place, bool inserts, int64_t stride, int64_t batch)
{
    uint64_t requests = 0;
    for (int64_t first = 0; first < ORDERED; first += batch) {
        hl_txn *txn;
        require_ok(hl_begin(db->db, &txn));
        for (int64_t turn = first; turn < first + batch; turn++) {
            const int64_t i = turn * stride % ORDERED;
            const hl_point at = place((double)i / ORDERED);
            const test_id id = test_id_of(SCATTERED + 1 + i);
            require_ok(inserts ? hl_insert(txn, "f", &(hl_row){id.text, at.x, .y = at.y}, false)
                               : hl_delete(txn, "f", id.text));
        }
        require_ok(txn_flush_edits(txn));
        requests += txn->pages.counters->page_requests;
        require_ok(hl_commit(txn));
        if (first % 1000 == 0)
            require_ok(hl_check(db->db, NULL, NULL));
    }
    require_ok(hl_check(db->db, NULL, NULL));
    return requests / ORDERED;
}

static void require_cheap(course place, int64_t stride, int64_t batch)
{
    test_random random = {4};
    hl_point scattered[SCATTERED];
    for (int64_t i = 0; i < SCATTERED; i++)
        scattered[i] = (hl_point){i + 1, (double)draw_below(&random, 1000) / 1000,
                                  (double)draw_below(&random, 1000) / 1000};
    test_db db = test_db_create(0);
    test_db_load(&db, "f", (point_set){scattered, SCATTERED},
                 &(hl_load_options){.index = HL_VORTREE});
    for (int inserts = 1; inserts >= 0; inserts--) {
        const uint64_t requests = change_all(&db, place, inserts, stride, batch);
        cr_log_info("stride %d, batch %d: %d requests", (int)stride, (int)batch, (int)requests);
        require(requests < 500, "%d requests for each change", (int)requests);
    }
    test_db_close(&db);
}

Test(ordered, changes_cost_little_in_one_transaction)
{
    const course courses[] = {road, ring_road, parabola};
    static const int64_t strides[] = {1, ORDERED - 1, 1237};
    for (size_t i = 0; i < COUNT_OF(courses) * COUNT_OF(strides); i++)
        require_cheap(courses[i / COUNT_OF(strides)], strides[i % COUNT_OF(strides)], ORDERED);
}

Test(ordered, a_road_costs_little_in_many_transactions)
{
    require_cheap(road, 1, 20);
    require_cheap(road, 1237, 20);
}
