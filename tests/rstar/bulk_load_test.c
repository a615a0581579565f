/* Bulk loads keep every point, at every page size and in little memory. */
#include <stdlib.h>

#include "tests/support/expect.h"
#include "tests/support/scene.h"

static uint32_t least_height(const hl_layer_info *info)
{
    uint32_t height = 1;
    for (uint64_t room = info->leaf_capacity; room < info->points; room *= info->inner_capacity)
        height++;
    return info->points ? height : 0;
}

static hl_layer_info load_and_check(test_db *db, size_t count, test_random *random)
{
    point_set set = shape_facilities(SHAPE_CLUSTERED, count, random);
    test_db_load(db, "f", set, &(hl_load_options){.replace = true});
    test_db_read(db, NULL);
    test_db_require_points(db, "f", set);

    hl_layer_info info = hl_layer_describe(test_db_layer(db, "f"));
    hl_box box = point_set_box(set);
    require(info.bbox.x0 == box.x0 && info.bbox.y0 == box.y0 && info.bbox.x1 == box.x1 &&
                info.bbox.y1 == box.y1,
            "the box of %zu points is not tight", count);
    require(info.height == least_height(&info), "%zu points in pages of %u make %u levels", count,
            hl_page_size(db->db), info.height);
    scene world = {.db = *db, .facilities = set, .label = "bulk load"};
    scene_check_box(&world, (hl_box){0.3, 0.2, 0.7, 0.8});
    free(set.points);
    return info;
}

Test(bulk_load, every_page_size)
{
    test_random random = {1};
    for (uint32_t size = HL_MIN_PAGE_SIZE; size <= HL_MAX_PAGE_SIZE; size *= 2) {
        test_db db = test_db_create(size);
        size_t leaf = load_and_check(&db, 1, &random).leaf_capacity;
        require(leaf * sizeof(hl_point) > size * 9 / 10, "%zu points in %u bytes", leaf, size);
        const size_t counts[] = {0, leaf, leaf + 1, 9000};
        for (size_t i = 0; i < COUNT_OF(counts); i++)
            load_and_check(&db, counts[i], &random);
        test_db_close(&db);
    }
}

Test(bulk_load, a_level_is_added_only_when_the_tree_is_full)
{
    test_random random = {2};
    test_db db = test_db_create(HL_MIN_PAGE_SIZE);
    hl_layer_info info = load_and_check(&db, 1, &random);
    size_t full = info.leaf_capacity;
    for (uint32_t height = 2; height <= 3; height++) {
        full *= info.inner_capacity;
        cr_assert_eq(load_and_check(&db, full, &random).height, height);
        cr_assert_eq(load_and_check(&db, full + 1, &random).height, height + 1);
    }
    test_db_close(&db);
}

Test(bulk_load, one_mebibyte_of_memory_gives_the_same_answers)
{
    test_random random = {3};
    point_set facilities = shape_facilities(SHAPE_CLUSTERED, 100000, &random);
    point_set users = shape_users(SHAPE_CLUSTERED, 1000, &random);
    scene world = scene_open(facilities, users, &(hl_load_options){.memory = 1 << 20});
    world.only_algorithm = "auto";
    world.largest_k = 3;
    test_db_require_points(&world.db, "f", facilities);
    scene_check_site(&world, site_stored(facilities.points[0].key));
    scene_check_box(&world, point_set_box(users));
    scene_close(&world);
}
