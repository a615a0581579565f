/* The stored Delaunay graph: against Qhull's, against itself after updates, and under damage. */
#include <libqhull_r/qhull_ra.h>
#include <stdlib.h>

#include "database/db.h"
#include "database/lookup.h"
#include "database/reader.h"
#include "rstar/walk.h"
#include "tests/support/database.h"
#include "tests/support/expect.h"

static const hl_load_options vortree = {.index = HL_VORTREE};

typedef struct edge {
    double ends[4];
} edge;

typedef ARRAY(edge) edge_list;

static int compare_edges(const void *a, const void *b)
{
    return memcmp(a, b, sizeof(edge));
}

static void sort_edges(edge_list *edges)
{
    if (edges->count > 0)
        qsort(edges->items, edges->count, sizeof(edge), compare_edges);
}

static hl_status list_sites(void *refs, const node *leaf)
{
    for (size_t i = 0; i < leaf->boxes.count; i++)
        if (node_maxdist(leaf, i) != 0)
            TRY(ARRAY_PUSH(*(site_ring *)refs, leaf_site(leaf, i)));
    return HL_OK;
}

/* Each edge in both directions. */
static edge_list edges_of(test_db *db, const char *name)
{
    test_db_read(db, NULL);
    pager *pages = &db->reader->pages;
    site_ring refs = {0}, ring = {0};
    site_list around = {0};
    edge_list edges = {0};
    require_ok(tree_walk(&(tree_view){pages, &test_db_layer(db, name)->tree, HL_ROLE_OTHER},
                         &(tree_visitor){.leaf = list_sites, .context = &refs}));
    for (size_t i = 0; i < refs.count; i++) {
        voronoi_site from;
        require_ok(site_read(pages, refs.items[i], &from, &ring));
        require_ok(sites_read(pages, &ring, &around));
        for (size_t j = 0; j < around.count; j++)
            if (around.items[j].ref != NO_SITE)
                require_ok(ARRAY_PUSH(edges, (edge){{from.at.x, from.at.y, around.items[j].at.x,
                                                     around.items[j].at.y}}));
    }
    free(refs.items);
    free(ring.items);
    free(around.items);
    sort_edges(&edges);
    return edges;
}

static void require_same_edges(edge_list a, edge_list b, const char *what)
{
    require(a.count == b.count &&
                (a.count == 0 || memcmp(a.items, b.items, a.count * sizeof(edge)) == 0),
            "%s: %zu edges against %zu", what, a.count, b.count);
    free(a.items);
    free(b.items);
}

static void add_triangle(edge_list *edges, const facetT *facet)
{
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            const double *a = ((const vertexT *)facet->vertices->e[i].p)->point;
            const double *b = ((const vertexT *)facet->vertices->e[j].p)->point;
            if (i != j)
                require_ok(ARRAY_PUSH(*edges, (edge){{a[0], a[1], b[0], b[1]}}));
        }
}

static edge_list edges_by_qhull(point_set set)
{
    double *coordinates = test_array(2 * set.count, sizeof(double));
    for (size_t i = 0; i < set.count; i++) {
        coordinates[2 * i] = set.points[i].x;
        coordinates[2 * i + 1] = set.points[i].y;
    }
    qhT *qh = test_array(1, sizeof *qh);
    char options[] = "qhull d Qt";
    edge_list edges = {0};
    qh_zero(qh, stderr);
    cr_assert_eq(qh_new_qhull(qh, 2, (int)set.count, coordinates, False, options, NULL, stderr), 0);
    for (const facetT *facet = qh->facet_list; facet->next; facet = facet->next)
        if (!facet->upperdelaunay)
            add_triangle(&edges, facet);
    int pieces, bytes;
    qh_freeqhull(qh, !qh_ALL);
    qh_memfreeshort(qh, &pieces, &bytes);
    free(qh);
    free(coordinates);
    sort_edges(&edges);
    size_t kept = 0;
    for (size_t i = 0; i < edges.count; i++)
        if (kept == 0 || compare_edges(&edges.items[kept - 1], &edges.items[i]) != 0)
            edges.items[kept++] = edges.items[i];
    edges.count = kept;
    return edges;
}

Test(diagram, has_the_edges_of_qhull_in_general_position)
{
    test_random random = {3};
    const point_set set = shape_facilities(SHAPE_UNIFORM, 5000, &random);
    test_db db = test_db_create(1024);
    test_db_load(&db, "f", set, &vortree);
    require_same_edges(edges_of(&db, "f"), edges_by_qhull(set), "Qhull");
    test_db_close(&db);
    free(set.points);
}

/* Inserts or deletes points until the layer f holds the first so many of the set. */
static void resize_layer(test_db *db, point_set set, size_t from, size_t to)
{
    hl_txn *txn;
    require_ok(hl_begin(db->db, &txn));
    for (; from < to; from++) {
        const hl_point point = set.points[from];
        require_ok(hl_insert(txn, "f", &(hl_row){test_id_of(point.key).text, point.x, .y = point.y},
                             false));
    }
    while (from > to)
        require_ok(hl_delete(txn, "f", test_id_of(set.points[--from].key).text));
    require_ok(hl_commit(txn));
    require_ok(hl_check(db->db, NULL, NULL));
}

Test(diagram, is_after_updates_what_a_load_would_give)
{
    static const size_t steps[] = {1, 2, 3, 4, 7, 60, 400, 150, 8, 3, 2, 1, 0, 5};
    test_random random = {9};
    for (test_shape shape = 0; shape < SHAPE_COUNT; shape++) {
        point_set set = shape_facilities(shape, 400, &random);
        test_db db = test_db_create(1024);
        test_db_load(&db, "f", (point_set){set.points, 0}, &vortree);
        for (size_t i = 0; i < COUNT_OF(steps); i++) {
            resize_layer(&db, set, i > 0 ? steps[i - 1] : 0, steps[i]);
            test_db_load(&db, "g", (point_set){set.points, steps[i]},
                         &(hl_load_options){.index = HL_VORTREE, .replace = true});
            require_same_edges(edges_of(&db, "f"), edges_of(&db, "g"), shape_name(shape));
            /* So that points leave in another order than they came. */
            for (size_t j = steps[i]; j > 1; j--) {
                const size_t other = draw_below(&random, j);
                const hl_point swapped = set.points[j - 1];
                set.points[j - 1] = set.points[other];
                set.points[other] = swapped;
            }
        }
        test_db_close(&db);
        free(set.points);
    }
}

Test(diagram, holds_a_site_with_100000_neighbours)
{
    enum { RIM = 100000 };
    const point_set set = {test_array(RIM + 1, sizeof(hl_point)), RIM + 1};
    for (int64_t i = 0; i < RIM; i++)
        set.points[i] =
            (hl_point){i + 1, cos(2 * M_PI * (double)i / RIM), sin(2 * M_PI * (double)i / RIM)};
    set.points[RIM] = (hl_point){0, 0, 0};
    test_db db = test_db_create(0);
    test_db_load(&db, "f", set, &vortree);
    const edge_list loaded = edges_of(&db, "f");
    cr_assert_eq(loaded.count, 4 * RIM);
    resize_layer(&db, set, RIM + 1, RIM);
    resize_layer(&db, set, RIM, RIM + 1);
    require_same_edges(edges_of(&db, "f"), loaded, "the centre taken out and put back");
    test_db_close(&db);
    free(set.points);
}

Test(diagram, needs_the_plane)
{
    test_db db = test_db_create(0);
    require_error(test_db_load_rows(&db, "f", &(hl_row){0}, 1,
                                    &(hl_load_options){.index = HL_VORTREE, .metric = HL_SPHERE},
                                    NULL),
                  HL_INVALID, "the `metric` option set to plane");
    test_db_read(&db, NULL);
    cr_assert_eq(hl_layer_count(db.reader), 0);
    test_db_close(&db);
}

typedef enum corruption { DROP_NEIGHBOUR, SHORTEN_MAXDIST, MOVE_SITE, ADD_WEIGHT } corruption;

/* Corrupts the site in the middle of a hexagon, through a transaction, so that checksums hold. */
static void require_found(corruption kind, const char *words)
{
    static const double locations[][2] = {{0, 0},  {4, 0},   {2, 3},  {-2, 3},
                                          {-4, 0}, {-2, -3}, {2, -3}, {0, 6}};
    const point_set set = point_set_of(locations, COUNT_OF(locations));
    test_db db = test_db_create(1024);
    test_db_load(&db, "f", set, &vortree);
    hl_txn *txn;
    node leaf;
    size_t slot;
    voronoi_site centre;
    site_ring ring = {0};
    page_header *page;
    require_ok(hl_begin(db.db, &txn));
    hl_layer *layer = layer_set_get(txn->layers, "f");
    require_ok(locate_key(&txn->pages, layer, 1, &leaf, &slot));
    node_entry point = node_get_entry(&layer->tree.layout, &leaf, slot);
    require_ok(site_read(&txn->pages, leaf_site(&leaf, slot), &centre, &ring));
    ring.count -= kind == DROP_NEIGHBOUR;
    centre.weight += kind == ADD_WEIGHT;
    centre.at.y += kind == MOVE_SITE ? 2.5 : 0;
    require_ok(site_write(&txn->pages, &layer->voronoi, &centre, &ring));
    point.lo[1] = point.hi[1] = centre.at.y;
    point.link = link_make(centre.ref, kind == SHORTEN_MAXDIST ? 1 : UINT16_MAX - 64);
    layer->tree.covering_radius = 0;
    layer->voronoi.frame = kind == SHORTEN_MAXDIST ? layer->voronoi.frame : (hl_box){0, 0, 0, 0};
    require_ok(pager_edit(&txn->pages, leaf.page, PAGE_NODE, &page));
    node_set_entry(&layer->tree.layout, page, slot, &point);
    require_ok(hl_commit(txn));
    require_error(hl_check(db.db, NULL, NULL), HL_DAMAGED, words);
    test_db_close(&db);
    free(ring.items);
    free(set.points);
}

Test(diagram, check_names_what_is_wrong)
{
    require_found(DROP_NEIGHBOUR, "not symmetric");
    require_found(SHORTEN_MAXDIST, "reaches farther");
    require_found(MOVE_SITE, "not empty");
    require_found(ADD_WEIGHT, "number of points");
}
