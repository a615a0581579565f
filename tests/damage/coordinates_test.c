/* Numbers that no layer can hold, under valid checksums, are damage to whatever reads them. */
#include <math.h>

#include "database/db.h"
#include "database/lookup.h"
#include "tests/support/database.h"
#include "tests/support/expect.h"

enum { SIDE = 11, POINTS = SIDE * SIDE };

static const double ILLEGAL[] = {NAN, -NAN, INFINITY, -INFINITY, 1.1e30, -1.1e30, 9e-51, -5e-324};

static const hl_load_options KINDS[] = {{.replace = true},
                                        {.replace = true, .index = HL_VORTREE},
                                        {.replace = true, .metric = HL_SPHERE}};

/* Loads a lattice into a new database, and begins a transaction. */
static hl_txn *begin_on_lattice(test_db *db, const hl_load_options *kind)
{
    hl_point points[POINTS];
    for (int64_t i = 0; i < POINTS; i++) {
        const int64_t row = i / SIDE;
        points[i] = (hl_point){i, (double)(i % SIDE), (double)row};
    }
    hl_txn *txn;
    *db = test_db_create(1024);
    test_db_load(db, "f", (point_set){points, POINTS}, kind);
    require_ok(hl_begin(db->db, &txn));
    return txn;
}

/* The root, or the leaf that holds the first point. Its page may be changed through the view. */
static node open_node(hl_txn *txn, bool leaf)
{
    const hl_layer *layer = layer_set_get(txn->layers, "f");
    const tree_view view = {&txn->pages, &layer->tree, HL_ROLE_OTHER};
    node found;
    size_t slot;
    page_header *page;
    const hl_status status =
        leaf ? locate_key(&txn->pages, layer, 0, &found, &slot)
             : tree_read(&view, layer->tree.root.page, layer->tree.root.height - 1, &found);
    require(status == HL_OK, "%s", hl_last_error());
    require_ok(pager_edit(&txn->pages, found.page, PAGE_NODE, &page));
    return found;
}

static void forge(const double *corner, const node *self, unsigned axis, double value)
{
    ((double *)corner)[axis * self->boxes.stride + self->boxes.count - 1] = value;
}

/* Queries twice, since the page is in the pool the second time. */
static void require_damage_reported(hl_reader *reader, const char *name, const char *algorithm)
{
    hl_query query = {.kind = HL_KNN, .algorithm = algorithm, .k = POINTS};
    hl_result result;
    require_ok(hl_layer_find(reader, name, &query.layer));
    for (int round = 0; round < 2; round++)
        require_error(hl_run(reader, &query, &result), HL_DAMAGED, "is damaged");
}

/* Checks a reader with a pool of its own, and two readers with a common pool. */
static void commit_and_require_damage(test_db *db, hl_txn *txn, const char *algorithm)
{
    hl_reader *team[2];
    require_ok(hl_commit(txn));
    test_db_read(db, NULL);
    require_damage_reported(db->reader, "f", algorithm);
    require_ok(hl_reader_team(db->reader, NULL, COUNT_OF(team), team));
    for (size_t i = 0; i < COUNT_OF(team); i++) {
        require_damage_reported(team[i], "f", algorithm);
        hl_reader_close(team[i]);
    }
    require(hl_check(db->db, NULL, NULL) == HL_DAMAGED, "the check finds it");
    test_db_close(db);
}

Test(coordinates, legal_ones_are_those_that_a_load_keeps)
{
    const double edges[] = {0, 5e-324, 1e-50, 1, HL_MAX_COORDINATE, INFINITY, NAN};
    for (size_t i = 0; i < 6 * COUNT_OF(edges); i++) {
        const double edge = edges[i / 6], towards[] = {0, edge, INFINITY};
        const double value = nextafter(edge, towards[i % 3]) * (i % 6 < 3 ? 1 : -1);
        double x = value, y = 0;
        const bool kept = metric_admit(HL_PLANE, &x, &y) == HL_OK && x == value;
        for (size_t count = 0; count <= 5; count++)
            for (size_t at = 0; at < 5; at++) {
                double column[5] = {0};
                column[at] = value;
                require(coordinates_are_legal(column, count, HL_MAX_COORDINATE) ==
                            (kept || at >= count),
                        "%a at %zu of %zu", value, at, count);
            }
    }
}

Test(coordinates, illegal_ones_in_a_node_are_damage)
{
    test_db db;
    for (size_t kind = 0; kind < COUNT_OF(KINDS); kind++)
        for (unsigned i = 0; i < 3 * COUNT_OF(ILLEGAL); i++) {
            hl_txn *txn = begin_on_lattice(&db, &KINDS[kind]);
            const node corrupted = open_node(txn, i % 3 == 0);
            forge(i % 3 == 1 ? corrupted.boxes.hi : corrupted.boxes.lo, &corrupted,
                  i % (corrupted.x_axis + 2), ILLEGAL[i / 3]);
            commit_and_require_damage(&db, txn, NULL);
        }
}

Test(coordinates, an_inverted_box_is_damage)
{
    test_db db;
    for (size_t kind = 0; kind < COUNT_OF(KINDS); kind++)
        for (unsigned axis = 0; axis < (KINDS[kind].metric == HL_SPHERE ? 5 : 2); axis++) {
            hl_txn *txn = begin_on_lattice(&db, &KINDS[kind]);
            const node root = open_node(txn, false);
            forge(root.boxes.hi, &root, axis, -1);
            commit_and_require_damage(&db, txn, NULL);
        }
}

Test(coordinates, a_point_off_the_sphere_is_damage)
{
    const double values[MAX_AXES] = {0, 1.5, -1, -361, 90.5};
    test_db db;
    for (unsigned axis = 0; axis < MAX_AXES; axis++) {
        hl_txn *txn = begin_on_lattice(&db, &KINDS[2]);
        const node leaf = open_node(txn, true);
        forge(leaf.boxes.lo, &leaf, axis, values[axis]);
        commit_and_require_damage(&db, txn, NULL);
    }
}

Test(coordinates, a_reach_that_is_not_finite_is_damage)
{
    test_db db;
    hl_txn *txn = begin_on_lattice(&db, &KINDS[1]);
    *(uint64_t *)open_node(txn, true).links |= UINT16_MAX;
    commit_and_require_damage(&db, txn, NULL);
    txn = begin_on_lattice(&db, &KINDS[1]);
    *(uint16_t *)open_node(txn, false).maxdists = 0xffe0;
    commit_and_require_damage(&db, txn, NULL);
}

Test(coordinates, illegal_ones_in_a_voronoi_record_are_damage)
{
    test_db db;
    for (size_t i = 0; i < COUNT_OF(ILLEGAL); i++) {
        hl_txn *txn = begin_on_lattice(&db, &KINDS[1]);
        const node leaf = open_node(txn, true);
        const site_ref ref = leaf_site(&leaf, 0);
        page_header *page;
        require_ok(pager_edit(&txn->pages, site_page(ref), PAGE_SITES, &page));
        record_slot *cell = (record_slot *)(void *)(page + 1) + site_slot(ref);
        *(i % 2 ? &cell->x : &cell->y) = ILLEGAL[i];
        commit_and_require_damage(&db, txn, "vr");
    }
}

Test(coordinates, a_page_that_passed_for_one_layout_is_vetted_again_for_another)
{
    test_db db;
    hl_txn *txn = begin_on_lattice(&db, &KINDS[0]);
    node leaf = open_node(txn, true);
    const rtree sphere = {.layout = layout_for(HL_SPHERE, false, 1024)};
    require_error(tree_read(&(tree_view){&txn->pages, &sphere, HL_ROLE_OTHER}, leaf.page, 0, &leaf),
                  HL_DAMAGED, "is damaged");
    hl_abort(txn);
    test_db_close(&db);
}

enum { LAYER_HARMS = 3 * COUNT_OF(ILLEGAL) + 6 };

static void corrupt_layer(hl_layer *layer, size_t way)
{
    tree_root *root = &layer->tree.root;
    hl_box *frame = &layer->voronoi.frame;
    switch (way) {
    case 0:
        root->lo[1] = root->hi[1] + 1;
        break;
    case 1:
        frame->x0 = frame->x1 + 1;
        break;
    case 2:
        root->points = UINT64_C(1) << 40;
        break;
    case 3:
        root->points = 0;
        break;
    case 4:
        root->leaves = root->nodes + 1;
        break;
    case 5:
        root->nodes = UINT32_MAX;
        break;
    default: {
        const double value = ILLEGAL[(way - 6) / 3];
        if (way % 3 < 2)
            (way % 3 ? root->lo : root->hi)[way % 2] = value;
        else
            frame->y1 = isfinite(value) ? 1e31 : value;
    }
    }
}

Test(coordinates, illegal_ones_in_a_layer_are_damage)
{
    for (size_t way = 0; way < LAYER_HARMS; way++) {
        test_db db;
        hl_txn *txn = begin_on_lattice(&db, &KINDS[1]);
        corrupt_layer(layer_set_get(txn->layers, "f"), way);
        require_ok(hl_commit(txn));
        require_error(hl_reader_open(db.db, NULL, &db.reader), HL_DAMAGED, "list of layers");
        require_error(hl_begin(db.db, &txn), HL_DAMAGED, "list of layers");
        test_db_close(&db);
    }
}

Test(coordinates, the_most_extreme_legal_ones_are_read)
{
    const double most = HL_MAX_COORDINATE;
    hl_point plane[] = {{1, -most, -most}, {2, most, most}, {3, 1e-50, -1e-50}, {4, most, -most}};
    hl_point sphere[] = {{1, -360, -90}, {2, 360, 90}, {3, 1e-50, -1e-50}, {4, 180, 0}};
    test_db db = test_db_create(1024);
    for (size_t kind = 0; kind < COUNT_OF(KINDS); kind++) {
        const point_set set = {KINDS[kind].metric == HL_SPHERE ? sphere : plane, 4};
        test_db_load(&db, "f", set, &KINDS[kind]);
        require_ok(hl_check(db.db, NULL, NULL));
        test_db_read(&db, NULL);
        test_db_require_points(&db, "f", set);
    }
    test_db_close(&db);
}
