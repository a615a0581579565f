/* Records that are wrong under valid checksums: `check` says so, and all else comes to an end. */
#include <stdlib.h>

#include "database/db.h"
#include "database/lookup.h"
#include "tests/support/database.h"
#include "tests/support/expect.h"
#include "tests/support/model.h"

enum { SIDE = 5, LOCATIONS = SIDE * SIDE };

static void load_lattice(test_db *db, int64_t columns)
{
    hl_point points[LOCATIONS];
    for (int64_t i = 0; i < LOCATIONS; i++) {
        const int64_t row = i / columns;
        points[i] = (hl_point){i, (double)(i % columns), (double)row};
    }
    test_db_load(db, "f", (point_set){points, LOCATIONS},
                 &(hl_load_options){.index = HL_VORTREE, .replace = true});
}

static site_ref ref_of(hl_txn *txn, int64_t key)
{
    node leaf;
    size_t slot;
    require_ok(locate_key(&txn->pages, layer_set_get(txn->layers, "f"), key, &leaf, &slot));
    return leaf_site(&leaf, slot);
}

static void corrupt_site(hl_txn *txn, int64_t key, test_random *random)
{
    voronoi_site corrupted;
    site_ring ring = {0};
    const site_ref other = ref_of(txn, (int64_t)draw_below(random, LOCATIONS));
    require_ok(site_read(&txn->pages, ref_of(txn, key), &corrupted, &ring));
    site_ref *link = &ring.items[draw_below(random, ring.count)];
    switch (draw_below(random, 7)) {
    case 0:
        *link = *link == other ? NO_SITE : other;
        break;
    case 1:
        *link = *link == NO_SITE ? corrupted.ref : NO_SITE;
        break;
    case 2:
        ring.count = draw_below(random, ring.count);
        break;
    case 3:
        require_ok(ARRAY_PUSH(ring, other));
        break;
    case 4:
        corrupted.at.x += draw_below(random, 2) ? 1 : -2.5;
        break;
    case 5:
        corrupted.weight = draw_below(random, 2) ? 2 : UINT32_MAX;
        break;
    default:
        corrupted.key += 1 + (int64_t)draw_below(random, LOCATIONS);
    }
    require_ok(
        site_write(&txn->pages, &layer_set_get(txn->layers, "f")->voronoi, &corrupted, &ring));
    free(ring.items);
}

static bool went_well(hl_status status)
{
    require(status == HL_OK || status == HL_DAMAGED, "%d: %s", status, hl_last_error());
    return status == HL_OK;
}

static void ask(test_db *db, test_random *random)
{
    static const hl_query queries[] = {{.kind = HL_KNN, .algorithm = "vr", .k = 9},
                                       {.kind = HL_RKNN, .algorithm = "vr", .k = 2},
                                       {.kind = HL_RKNN, .algorithm = "csd", .k = 3},
                                       {.kind = HL_RANN, .algorithm = "voronoi", .factor = 2}};
    test_db_read(db, &(hl_pool_options){.pages = 16});
    for (size_t i = 0; i < COUNT_OF(queries); i++) {
        hl_query query = queries[i];
        hl_result result;
        query.layer = test_db_layer(db, "f");
        query.users = i > 1 ? query.layer : NULL;
        query.site = (hl_site){.x = draw_between(random, -2, 9), .y = draw_between(random, -2, 6)};
        (void)went_well(hl_run(db->reader, &query, &result));
    }
}

static void change(const test_db *db, test_random *random)
{
    hl_txn *txn;
    require_ok(hl_begin(db->db, &txn));
    for (int64_t key = (int64_t)draw_below(random, LOCATIONS), i = 0; i < LOCATIONS; i++) {
        const hl_row row = {.x = (double)draw_below(random, 14) / 2 - 1,
                            .y = (double)draw_below(random, 14) / 2 - 1};
        key = (key + 7) % LOCATIONS;
        if (!went_well(hl_delete(txn, "f", test_id_of(key).text)) ||
            (draw_below(random, 2) && !went_well(hl_insert(txn, "f", &row, false))))
            break;
    }
    hl_abort(txn);
}

Test(vortree_damage, is_reported_and_survived)
{
    test_expect_tiny_databases();
    test_random random = {test_setting("SEED", 1)};
    test_db db = test_db_create(1024);
    for (uint64_t round = 0; round < 150 * test_setting("ROUNDS", 1); round++) {
        hl_txn *txn;
        load_lattice(&db, round % 4 ? SIDE : LOCATIONS);
        require_ok(hl_begin(db.db, &txn));
        for (int64_t key = (int64_t)draw_below(&random, LOCATIONS); key < LOCATIONS;
             key += 1 + (int64_t)draw_below(&random, LOCATIONS))
            corrupt_site(txn, key, &random);
        require_ok(hl_commit(txn));
        require(hl_check(db.db, NULL, NULL) == HL_DAMAGED, "round %d", (int)round);
        ask(&db, &random);
        change(&db, &random);
    }
    test_db_close(&db);
}

/* The predicates are exact only for coordinates that a layer can hold. */
Test(vortree_damage, a_coordinate_too_small_is_refused)
{
    test_db db = test_db_create(1024);
    hl_txn *txn;
    voronoi_site corner;
    site_ring ring = {0};
    load_lattice(&db, SIDE);
    require_ok(hl_begin(db.db, &txn));
    require_ok(site_read(&txn->pages, ref_of(txn, 0), &corner, &ring));
    corner.at.y = 5e-324;
    require_ok(site_write(&txn->pages, &layer_set_get(txn->layers, "f")->voronoi, &corner, &ring));
    require_ok(hl_commit(txn));
    require_ok(hl_begin(db.db, &txn));
    require_error(hl_delete(txn, "f", "1"), HL_DAMAGED, "Voronoi record");
    hl_abort(txn);
    test_db_close(&db);
    free(ring.items);
}
