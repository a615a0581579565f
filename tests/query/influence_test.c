/* Each facility's influence is the size of its own query, which the oracle tests vouch for. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/expect.h"
#include "tests/support/scene.h"

/* Eighths, so that sums are exact in any order. */
static double weight_of(int64_t key)
{
    return (double)((uint64_t)key % 1000) / 8 - 20;
}

static void load_weighted(test_db *db, const char *layer, point_set set, hl_metric metric)
{
    struct {
        test_id id, weight;
        const char *values[2];
    } *texts = test_array(set.count, sizeof *texts);
    hl_row *rows = test_array(set.count, sizeof *rows);
    for (size_t i = 0; i < set.count; i++) {
        texts[i].id = test_id_of(set.points[i].key);
        snprintf(texts[i].weight.text, sizeof texts[i].weight.text, "%g",
                 weight_of(set.points[i].key));
        texts[i].values[0] = "name";
        texts[i].values[1] = texts[i].weight.text;
        rows[i] =
            (hl_row){texts[i].id.text, set.points[i].x, set.points[i].y, .values = texts[i].values};
    }
    const hl_load_options options = {
        .metric = metric, .columns = (const char *[]){"name", "People"}, .column_count = 2};
    require_ok(test_db_load_rows(db, layer, rows, set.count, &options, NULL));
    free(texts);
    free(rows);
}

/* The layers f, g and u; g is f with one more point, whose key weighs nothing. */
enum { SITE_KEY = 1000000160 };

static hl_influence_row by_query(const test_db *db, const char *layer, hl_influence_query asked,
                                 int64_t key)
{
    const hl_query query = {asked.k ? HL_RKNN : HL_RANN,
                            .layer = test_db_layer(db, layer),
                            .users = asked.users,
                            .site = site_stored(key),
                            .k = asked.k,
                            .factor = asked.factor};
    hl_result result;
    require_ok(hl_run(db->reader, &query, &result));
    hl_influence_row row = {result.site, .count = result.count};
    for (size_t i = 0; asked.weight && i < result.count; i++)
        row.weight += weight_of(result.rows[i].key);
    return row;
}

static void require_row(const test_db *db, hl_influence_query asked, hl_influence_row got,
                        const char *label)
{
    const bool is_site = got.facility.key == SITE_KEY;
    const hl_influence_row before =
        is_site ? (hl_influence_row){0} : by_query(db, "f", asked, got.facility.key);
    const hl_influence_row after =
        asked.has_site ? by_query(db, "g", asked, got.facility.key) : before;
    require(got.count == after.count && got.weight == after.weight &&
                got.facility.x == after.facility.x &&
                got.count_change == (int64_t)(after.count - before.count) &&
                got.weight_change == after.weight - before.weight,
            "%s, k %d, factor %g, users %d, site %d, facility %lld: %d users, not %d", label,
            (int)asked.k, asked.factor, asked.users != NULL, asked.has_site,
            (long long)got.facility.key, (int)got.count, (int)after.count);
}

static void check_query(const test_db *db, hl_influence_query asked, size_t facilities,
                        const char *label)
{
    hl_influence_result result;
    require_ok(hl_influence(db->reader, &asked, &result));
    cr_assert_eq(result.count, facilities);
    for (size_t i = 0; i < result.count; i++) {
        require(i == 0 || result.rows[i - 1].facility.key < result.rows[i].facility.key,
                "in id order");
        if (result.count < 50 || i % 8 == 0 || result.rows[i].count_change % 3 != 0)
            require_row(db, asked, result.rows[i], label);
    }
    result.site.facility.key = SITE_KEY;
    if (asked.has_site)
        require_row(db, asked, result.site, label);
}

static void check_layers(point_set with_site, point_set users, hl_metric metric, const char *label)
{
    static const hl_influence_query kinds[] = {{.k = 1},          {.k = 7},      {.k = 60},
                                               {.k = UINT64_MAX}, {.factor = 1}, {.factor = 2}};
    const size_t count = with_site.count - 1;
    test_db db = test_db_create(1024);
    with_site.points[count].key = SITE_KEY;
    load_weighted(&db, "f", (point_set){with_site.points, count}, metric);
    load_weighted(&db, "g", with_site, metric);
    load_weighted(&db, "u", users, metric);
    test_db_read(&db, &(hl_pool_options){.pages = count % 2 ? 2 : 0});
    for (size_t i = 0; i < 2 * COUNT_OF(kinds); i++) {
        hl_influence_query asked = kinds[i / 2];
        asked.layer = test_db_layer(&db, "f");
        asked.users = i % 2 || asked.k == 0 ? test_db_layer(&db, "u") : NULL;
        asked.weight = (i + count) % 3 ? "people" : NULL;
        asked.has_site = (i / 2 + count) % 3 != 1;
        asked.x = with_site.points[count].x;
        asked.y = with_site.points[count].y;
        check_query(&db, asked, count, label);
    }
    test_db_close(&db);
    free(with_site.points);
    free(users.points);
}

Test(influence, is_each_facilitys_answer_before_and_after_inserting_the_site)
{
    static const size_t sizes[][2] = {{0, 9}, {1, 0}, {5, 200}, {160, 300}};
    test_random random = {4};
    for (test_shape shape = 0; shape < SHAPE_COUNT; shape++)
        for (size_t i = 0; i < COUNT_OF(sizes); i++) {
            const point_set facilities = shape_facilities(shape, sizes[i][0] + 1, &random);
            check_layers(facilities, shape_users(shape, sizes[i][1], &random), HL_PLANE,
                         shape_name(shape));
        }
}

static point_set scattered(size_t count, hl_box within, test_random *random)
{
    const point_set set = {test_array(count, sizeof(hl_point)), count};
    for (size_t i = 0; i < count; i++)
        set.points[i] = (hl_point){(int64_t)i + 1, draw_between(random, within.x0, within.x1),
                                   draw_between(random, within.y0, within.y1)};
    return set;
}

Test(influence, is_right_on_the_sphere)
{
    static const hl_box regions[] = {
        {-180, -90, 180, 90}, {-180, 89.9, 180, 90}, {179.9999, 0, 180.0001, 0.0001}};
    test_random random = {5};
    for (size_t i = 0; i < 2 * COUNT_OF(regions); i++) {
        const point_set facilities = scattered(i % 2 ? 6 : 150, regions[i / 2], &random);
        check_layers(facilities, scattered(300, regions[i / 2], &random), HL_SPHERE, "sphere");
    }
}

/* The rows take one look at each facility. A search for all the users at once would take another.
 */
Test(influence, sparse_users_are_split_up_and_stay_local)
{
    test_random random = {7};
    const point_set many = scattered(300000, (hl_box){0, 0, 1, 1}, &random);
    scene world = scene_open(many, scattered(12, (hl_box){0, 0, 1, 1}, &random), NULL);
    const hl_influence_query asked = {test_db_layer(&world.db, "f"), test_db_layer(&world.db, "u"),
                                      .k = 3};
    hl_influence_result result;
    hl_stats stats = {0};
    require_ok(hl_influence(world.db.reader, &asked, &result));
    hl_stats_add(world.db.reader, &stats);
    const double looks = (double)stats.total.points_accessed / (double)many.count;
    require(looks > 0 && looks < 1.5, "%g looks at each facility", looks);
    scene_close(&world);
}

Test(influence, sparse_users_are_counted_and_threads_agree)
{
    test_random random = {6};
    const point_set many = scattered(60000, (hl_box){0, 0, 1, 1}, &random),
                    few = scattered(20, (hl_box){0, 0, 1, 1}, &random);
    test_db db = test_db_create(0);
    load_weighted(&db, "f", many, HL_PLANE);
    load_weighted(&db, "u", few, HL_PLANE);
    test_db_read(&db, NULL);
    hl_influence_query asked = {test_db_layer(&db, "f"), test_db_layer(&db, "u"), .k = 3};
    hl_influence_result result;
    require_ok(hl_influence(db.reader, &asked, &result));
    uint64_t total = 0;
    for (size_t i = 0; i < result.count; i++) {
        total += result.rows[i].count;
        if (result.rows[i].count > 0)
            require_row(&db, asked, result.rows[i], "sparse");
    }
    cr_assert_eq(total, 60);

    asked = (hl_influence_query){asked.layer,      .k = 3,   .weight = "People",
                                 .has_site = true, .x = 0.5, .y = 0.5};
    require_ok(hl_influence(db.reader, &asked, &result));
    hl_influence_row *alone = test_array(result.count, sizeof *alone);
    memcpy(alone, result.rows, result.count * sizeof *alone);
    asked.threads = 3;
    require_ok(hl_influence(db.reader, &asked, &result));
    for (size_t i = 0; i < result.count; i++)
        require(alone[i].count == result.rows[i].count &&
                    alone[i].weight == result.rows[i].weight &&
                    alone[i].count_change == result.rows[i].count_change,
                "row %zu", i);
    test_db_close(&db);
    free(alone);
    free(many.points);
    free(few.points);
}

Test(influence, reads_weights_as_people_write_them_or_says_why_not)
{
    static const char *const accepted[] = {"12,5", "0,125", "1e3", "", "n/a", "-2"},
                             *const refused[] = {"1,234", "1.2.3", "many", "inf"};
    hl_row rows[COUNT_OF(accepted)];
    const hl_load_options options = {
        .columns = (const char *[]){"w"}, .column_count = 1, .replace = true};
    for (size_t i = 0; i < COUNT_OF(accepted); i++)
        rows[i] = (hl_row){.values = &accepted[i]};
    test_db db = test_db_create(0);
    require_ok(test_db_load_rows(&db, "f", rows, 1, NULL, NULL));
    require_ok(test_db_load_rows(&db, "u", rows, COUNT_OF(rows), &options, NULL));
    test_db_read(&db, NULL);
    hl_influence_query asked = {test_db_layer(&db, "f"), test_db_layer(&db, "u"), 1, .weight = "w"};
    hl_influence_result result;
    require_ok(hl_influence(db.reader, &asked, &result));
    require(result.rows[0].weight == 1010.625 && result.blank_weights == 2, "%g",
            result.rows[0].weight);
    asked.weight = "v";
    require_error(hl_influence(db.reader, &asked, &result), HL_NOT_FOUND, "no column v");
    asked.factor = 2;
    require_error(hl_influence(db.reader, &asked, &result), HL_INVALID, "either");
    for (size_t i = 0; i < COUNT_OF(refused); i++) {
        require_ok(
            test_db_load_rows(&db, "u", &(hl_row){"a7", .values = &refused[i]}, 1, &options, NULL));
        test_db_read(&db, NULL);
        asked = (hl_influence_query){test_db_layer(&db, "f"), test_db_layer(&db, "u"), 1,
                                     .weight = "w"};
        require_error(hl_influence(db.reader, &asked, &result), HL_INVALID, "id a7");
    }
    test_db_close(&db);
}
