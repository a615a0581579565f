/* What hinterland.h promises about errors, transactions and snapshots. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/support/expect.h"
#include "tests/support/scene.h"

static const hl_row one_row[] = {{.id = "1", .x = 2, .y = 3}};
static const double bad_coordinates[] = {NAN, INFINITY, -INFINITY, 1.1e30, -1.1e30};

static scene small_scene(void)
{
    test_random random = {1};
    point_set facilities = shape_facilities(SHAPE_UNIFORM, 300, &random);
    return scene_open(facilities, shape_users(SHAPE_UNIFORM, 300, &random),
                      &(hl_load_options){.index = HL_VORTREE});
}

/* The shared library's file and the packages are named after it, and ordered by it. */
Test(api, the_version_is_three_numbers_and_not_before_the_first_release)
{
    int length = 0;
    (void)sscanf(hl_version(), "%*[0-9].%*[0-9].%*[0-9]%n", &length);
    require(length > 0 && !hl_version()[length], "%s", hl_version());
    require(strverscmp(hl_version(), "0.1.0") >= 0, "%s", hl_version());
}

Test(api, opening_leaves_nothing_behind_when_it_fails_or_is_unused)
{
    char path[512];
    snprintf(path, sizeof path, "%s/absent", test_folder());
    hl_db *db;
    require_error(hl_open(path, NULL, &db), HL_NOT_FOUND, "absent");
    static const uint32_t bad_sizes[] = {512, 3000, 131072};
    for (size_t i = 0; i < COUNT_OF(bad_sizes); i++) {
        hl_open_options options = {.create = true, .page_size = bad_sizes[i]};
        require_error(hl_open(path, &options, &db), HL_INVALID, "page");
    }
    cr_assert_neq(access(path, F_OK), 0);
    require_ok(hl_open(path, &(hl_open_options){.create = true, .remove_unused = true}, &db));
    cr_assert_eq(hl_page_size(db), 4096);
    hl_close(db);
    cr_assert_neq(access(path, F_OK), 0);
}

Test(api, a_database_keeps_its_page_size)
{
    test_db db = test_db_create(2048);
    require_ok(test_db_load_rows(&db, "p", one_row, 1, NULL, NULL));
    test_db_close(&db);
    require_error(hl_open(db.path, &(hl_open_options){.page_size = 4096}, &db.db), HL_INVALID,
                  "2048");
    require_ok(hl_open(db.path, NULL, &db.db));
    cr_assert_eq(hl_page_size(db.db), 2048);
    test_db_close(&db);
}

static bool refuse(void *context, double done)
{
    (void)context, (void)done;
    return false;
}

Test(api, refused_loads_change_nothing)
{
    scene world = small_scene();
    test_db *db = &world.db;
    char long_name[HL_MAX_NAME_BYTES + 2] = {0};
    memset(long_name, 'n', HL_MAX_NAME_BYTES + 1);
    const hl_row mixed[] = {{.id = "1"}, {.id = NULL}};
    const hl_load_options little = {.memory = 1000}, stop = {.replace = true, .progress = refuse};

    require_error(test_db_load_rows(db, "f", one_row, 1, NULL, NULL), HL_EXISTS, "f");
    require_error(test_db_load_rows(db, "", one_row, 1, NULL, NULL), HL_INVALID, "name");
    require_error(test_db_load_rows(db, long_name, one_row, 1, NULL, NULL), HL_INVALID, "name");
    require_error(test_db_load_rows(db, "p", one_row, 1, &little, NULL), HL_INVALID, "memory");
    require_error(test_db_load_rows(db, "p", mixed, 2, NULL, NULL), HL_INVALID, "id");
    enum { ENOUGH_TO_REPORT = 100000 };
    hl_row *many = test_array(ENOUGH_TO_REPORT, sizeof *many);
    require_error(test_db_load_rows(db, "f", many, ENOUGH_TO_REPORT, &stop, NULL), HL_STOPPED, "");
    free(many);

    test_db_read(db, NULL);
    cr_assert_eq(hl_layer_count(db->reader), 2);
    test_db_require_points(db, "f", world.facilities);
    scene_close(&world);
}

Test(api, a_bad_row_is_left_out_and_the_load_goes_on)
{
    test_db db = test_db_create(0);
    hl_txn *txn;
    hl_loader *loader;
    require_ok(hl_begin(db.db, &txn));
    require_ok(hl_load_begin(txn, "p", NULL, &loader));
    require_ok(hl_load_row(loader, &(hl_row){.id = "1", .x = 1e30, .y = -1e30}));
    for (size_t i = 0; i < COUNT_OF(bad_coordinates); i++) {
        double bad = bad_coordinates[i];
        require_error(hl_load_row(loader, &(hl_row){.id = "x", .x = bad}), HL_INVALID, "");
        require_error(hl_load_row(loader, &(hl_row){.id = "2", .y = bad}), HL_INVALID, "");
    }
    char long_id[HL_MAX_ID_BYTES + 2] = {0};
    memset(long_id, 'i', HL_MAX_ID_BYTES + 1);
    require_error(hl_load_row(loader, &(hl_row){.id = long_id}), HL_INVALID, "id");
    require_error(hl_load_row(loader, &(hl_row){.id = ""}), HL_INVALID, "id");
    require_ok(hl_load_row(loader, &(hl_row){.id = "2", .x = 1e-50, .y = 9e-51}));
    require_ok(hl_load_finish(loader, NULL));
    require_ok(hl_commit(txn));

    test_db_read(&db, NULL);
    test_db_require_points(&db, "p", (point_set){(hl_point[]){{1, 1e30, -1e30}, {2, 1e-50, 0}}, 2});
    test_db_close(&db);
}

static void require_refusal(const scene *world, hl_query query, hl_status status, const char *words)
{
    hl_result result;
    for (size_t i = 0; (query.algorithm = hl_algorithm_name(query.kind, i)); i++)
        require_error(hl_run(world->db.reader, &query, &result), status, words);
}

Test(api, bad_queries_are_refused_and_the_reader_goes_on)
{
    scene world = small_scene();
    hl_site origin = site_new(0, 0), unknown = {.kind = HL_SITE_ID, .id = "nowhere"};
    require_refusal(&world, scene_query(&world, HL_KNN, origin, 0), HL_INVALID, "k");
    require_refusal(&world, scene_bichromatic(&world, origin, 0), HL_INVALID, "k");
    require_refusal(&world, scene_bichromatic(&world, unknown, 1), HL_NOT_FOUND, "nowhere");
    require_refusal(&world, scene_bichromatic(&world, site_stored(4321), 1), HL_NOT_FOUND, "4321");
    for (size_t i = 0; i < COUNT_OF(bad_coordinates); i++) {
        hl_site site = site_new(0, bad_coordinates[i]);
        require_refusal(&world, scene_query(&world, HL_KNN, site, 1), HL_INVALID, "");
        require_refusal(&world, scene_bichromatic(&world, site, 1), HL_INVALID, "");
    }

    hl_query query = scene_query(&world, HL_RANGE, origin, 0);
    query.radius = -1;
    require_refusal(&world, query, HL_INVALID, "distance");
    query.radius = NAN;
    require_refusal(&world, query, HL_INVALID, "distance");
    query = scene_query(&world, HL_BOX, origin, 0);
    query.box = (hl_box){1, 0, 0, 1};
    require_refusal(&world, query, HL_INVALID, "box");
    query.box = (hl_box){0, 0, 1, NAN};
    require_refusal(&world, query, HL_INVALID, "");

    hl_result result;
    query = scene_bichromatic(&world, origin, 1);
    query.algorithm = "guess";
    require_error(hl_run(world.db.reader, &query, &result), HL_INVALID, "guess");
    scene_check_site(&world, origin);
    scene_close(&world);
}

static bool stop_at_third(void *seen, const hl_point *point, const hl_record *record)
{
    (void)point, (void)record;
    return ++*(int *)seen < 3;
}

Test(api, readers_name_what_is_missing)
{
    scene world = small_scene();
    hl_reader *reader = world.db.reader, *other;
    const hl_layer *layer = test_db_layer(&world.db, "f"), *missing;
    hl_point point;
    const hl_record *records;
    int seen = 0;
    require_error(hl_layer_find(reader, "shops", &missing), HL_NOT_FOUND, "shops");
    require_error(hl_lookup(reader, layer, "4321", &point), HL_NOT_FOUND, "4321");
    require_ok(hl_lookup(reader, layer, "3", &point));
    require_error(hl_lookup(reader, layer, "003", &point), HL_NOT_FOUND, "003");
    require_error(hl_scan(reader, layer, stop_at_third, &seen), HL_STOPPED, "");
    cr_assert_eq(seen, 3);
    require_error(hl_reader_open(world.db.db, &(hl_pool_options){.pages = 1}, &other), HL_INVALID,
                  "2");
    require_ok(test_db_load_rows(&world.db, "named", &(hl_row){.id = "a"}, 1, NULL, NULL));
    test_db_read(&world.db, NULL);
    layer = test_db_layer(&world.db, "named");
    require_error(hl_fetch(world.db.reader, layer, (int64_t[]){1, 4321}, 2, &records), HL_NOT_FOUND,
                  "4321");
    scene_close(&world);
}

Test(api, a_drop_counts_only_once_committed)
{
    scene world = small_scene();
    for (int commit = 0; commit <= 1; commit++) {
        hl_txn *txn;
        require_ok(hl_begin(world.db.db, &txn));
        require_error(hl_drop(txn, "shops"), HL_NOT_FOUND, "shops");
        require_ok(hl_drop(txn, "f"));
        if (commit)
            require_ok(hl_commit(txn));
        else
            hl_abort(txn);
        test_db_read(&world.db, NULL);
        require_text(hl_layer_describe(hl_layer_at(world.db.reader, 0)).name, commit ? "u" : "f");
    }
    cr_assert_null(hl_layer_at(world.db.reader, 1));
    test_db_require_points(&world.db, "u", world.users);
    scene_close(&world);
}

Test(api, a_reader_and_its_clone_keep_their_snapshot_until_refreshed)
{
    scene world = small_scene();
    test_random random = {2};
    point_set latest = {0};
    /* Enough rounds for a careless writer to reuse the snapshot's pages. */
    for (int round = 0; round < 4; round++) {
        free(latest.points);
        latest = shape_facilities(SHAPE_LATTICE, 400, &random);
        test_db_load(&world.db, "f", latest, &(hl_load_options){.replace = true});
    }
    test_db_require_points(&world.db, "f", world.facilities);

    test_db twin = world.db;
    require_ok(hl_reader_clone(world.db.reader, NULL, &twin.reader));
    require_ok(hl_reader_refresh(world.db.reader));
    test_db_require_points(&world.db, "f", latest);
    test_db_require_points(&twin, "f", world.facilities);
    hl_reader_close(twin.reader);
    free(latest.points);
    scene_close(&world);
}

Test(api, a_refreshed_pool_never_serves_a_reused_pages_old_bytes)
{
    scene world = small_scene();
    test_random random = {3};
    for (int round = 0; round < 6; round++) {
        point_set next = shape_facilities(SHAPE_UNIFORM, 300, &random);
        test_db_load(&world.db, "f", next, &(hl_load_options){.replace = true});
        require_ok(hl_reader_refresh(world.db.reader));
        test_db_require_points(&world.db, "f", next);
        free(next.points);
    }
    scene_close(&world);
}
