/* What makes the updates those of an R*-tree. Their answers are tested against a model. */
#include <stdlib.h>

#include "rstar/heuristics.h"
#include "tests/support/database.h"
#include "tests/support/expect.h"

static node_entry box_entry(double x0, double y0, double x1, double y1, int64_t reference)
{
    return (node_entry){{x0, y0}, {x1, y1}, 1, .reference = reference};
}

Test(rstar, chooses_by_overlap_above_leaves_and_by_area_higher_up)
{
    const node_layout layout = layout_for(HL_PLANE, false, 1024);
    page_header *page = test_array(1024, 1);
    /* The first grows least in area, but across the second, which is long and thin. */
    const node_entry children[] = {box_entry(0, 0, 4, 1, 1), box_entry(4.5, -50, 4.6, 50, 2),
                                   box_entry(5, 3, 9, 4, 3)};
    const node_entry point = entry_of_point(&layout, 6, 0.5, 0);
    for (uint8_t level = 1; level <= 2; level++) {
        *page = (page_header){.level = level, .count = 3};
        for (size_t i = 0; i < 3; i++)
            node_set_entry(&layout, page, i, &children[i]);
        node inner;
        node_view(&layout, page, &inner);
        cr_assert_eq(choose_subtree(&layout, &inner, &point), level == 1 ? 2 : 0);
    }
    free(page);
}

Test(rstar, splits_at_the_gap_and_reinserts_the_farthest)
{
    const node_layout layout = layout_for(HL_PLANE, false, 1024);
    overflow full;
    require_ok(overflow_open(&full, &layout));
    full.count = 41;
    for (int64_t i = 0; i < 41; i++) {
        const int64_t rank = i * 7 % 41;
        full.entries[i] =
            entry_of_point(&layout, (double)(i % 3), (double)(rank + (rank >= 17 ? 9 : 0)), rank);
    }
    cr_assert_eq(choose_split(&full, layout_minimum(&layout, 0)), 17);
    for (int64_t i = 0; i < 41; i++)
        require(full.entries[i].reference == i, "sorted along y");
    cr_assert_eq(choose_reinsertion(&full), 29);
    for (size_t i = 29; i < 41; i++)
        require(full.entries[i].reference < 6 || full.entries[i].reference > 34, "the ends leave");
    overflow_close(&full);
}

Test(rstar, a_tree_built_by_insertion_is_about_seven_tenths_full)
{
    test_random random = {5};
    const point_set set = shape_facilities(SHAPE_UNIFORM, 20000, &random);
    test_db db = test_db_create(1024);
    test_db_load(&db, "f", set, &(hl_load_options){.build = HL_BUILD_INSERT});
    require_ok(hl_check(db.db, NULL, NULL));
    test_db_read(&db, NULL);
    test_db_require_points(&db, "f", set);
    const hl_layer_info info = hl_layer_describe(test_db_layer(&db, "f"));
    const double fill = (double)info.points / (double)(info.tree_pages * info.leaf_capacity);
    require(fill > 0.62 && fill < 0.75, "fill %g", fill);
    test_db_close(&db);
    free(set.points);
}
