/* A diagram that is built beyond its memory: against the one built in memory, and under faults. */
#include <errno.h>
#include <stdlib.h>

#include "base/faults.h"
#include "base/random.h"
#include "database/db.h"
#include "database/reader.h"
#include "rstar/walk.h"
#include "tests/support/database.h"
#include "tests/support/expect.h"
#include "vortree/build.h"

enum { MEMORY = 1 << 20, FITTING = MEMORY / DIAGRAM_BYTES_PER_POINT, COUNT = 2 * FITTING };

static const hl_load_options roomy = {.index = HL_VORTREE},
                             tight = {.index = HL_VORTREE, .memory = MEMORY};

typedef struct digest {
    pager *pages;
    site_ring ring;
    site_list around;
    uint64_t sum;
} digest;

static uint64_t hash_location(uint64_t hash, vec at)
{
    return mix_bits(mix_bits(hash + word_of_double(at.x)) + word_of_double(at.y));
}

static hl_status digest_leaf(void *context, const node *leaf)
{
    digest *self = context;
    uint64_t links[256];
    const size_t count = leaf->boxes.count;
    cr_assert_leq(count, COUNT_OF(links));
    memcpy(links, leaf->links, count * sizeof *links);
    for (size_t i = 0; i < count; i++) {
        const uint16_t maxdist = (uint16_t)links[i];
        voronoi_site site;
        if (maxdist == 0)
            continue;
        TRY(site_read(self->pages, links[i] >> LINK_MAXDIST_BITS, &site, &self->ring));
        TRY(sites_read(self->pages, &self->ring, &self->around));
        uint64_t hash = hash_location(link_make(site.weight, maxdist), site.at);
        for (size_t j = 0; j < self->around.count; j++)
            hash = hash_location(hash + (self->ring.items[j] == NO_SITE), self->around.items[j].at);
        self->sum += mix_bits(hash + site_slot(site.ref));
    }
    return HL_OK;
}

/* Covers each site's location, weight, maxdist, ring and place in its page. */
static uint64_t digest_of(test_db *db, const char *name)
{
    test_db_read(db, NULL);
    digest self = {.pages = &db->reader->pages};
    require_ok(tree_walk(&(tree_view){self.pages, &test_db_layer(db, name)->tree, HL_ROLE_OTHER},
                         &(tree_visitor){.leaf = digest_leaf, .context = &self}));
    free(self.ring.items);
    free(self.around.items);
    return self.sum;
}

static void require_same_diagram(point_set set, const char *what)
{
    test_db db = test_db_create(0);
    test_db_load(&db, "f", set, &roomy);
    const uint64_t expected = digest_of(&db, "f");
    require_ok(hl_compact(db.db, &tight));
    require(digest_of(&db, "f") == expected, "%s: compacted", what);
    test_db_load(&db, "f", set,
                 &(hl_load_options){.index = HL_VORTREE, .memory = MEMORY, .replace = true});
    require(digest_of(&db, "f") == expected, "%s: loaded", what);
    require_ok(hl_check(db.db, NULL, NULL));
    test_db_close(&db);
    free(set.points);
}

Test(diagram_spill, is_the_same_on_the_usual_shapes)
{
    test_random random = {21};
    for (test_shape shape = 0; shape < SHAPE_COUNT; shape++)
        require_same_diagram(shape_facilities(shape, FITTING + 2000, &random), shape_name(shape));
}

typedef enum figure {
    TOWNS,
    LATTICE,
    LINE,
    UPRIGHT_LINE,
    CIRCLE,
    PARABOLA,
    PILES,
    NESTED_CLUSTERS,
    LONG_HULL_EDGES,
    WHEEL,
    FIGURE_COUNT
} figure;

static vec on_circle(size_t i, size_t count)
{
    const double angle = 2 * M_PI * (double)i / (double)count;
    return (vec){legal_coordinate(cos(angle)), legal_coordinate(sin(angle)), 0};
}

static vec place(figure kind, size_t i)
{
    const double t = (double)i, u = (double)(mix_bits(2 * i + 1) >> 11) * 0x1p-53,
                 v = (double)(mix_bits(2 * i + 2) >> 11) * 0x1p-53;
    switch (kind) {
    case TOWNS:
        return vec_plus(vec_times(on_circle(i % 7, 7), 1000.0 * (double)(i % 7)), (vec){u, v, 0});
    case LATTICE:
        return (vec){(double)(i % 150), floor(t / 150), 0};
    case LINE:
        return (vec){t, 5 - 3 * t, 0};
    case UPRIGHT_LINE:
        return (vec){7, t - FITTING, 0};
    case CIRCLE:
        return on_circle(i, COUNT);
    case PARABOLA: /* Its lowest point is a neighbour of all the others. */
        return (vec){fmod(t, FITTING), pow(fmod(t, FITTING), 2), 0};
    case PILES:
        return (vec){i % 100 == 0, i % 200 == 0, 0};
    case NESTED_CLUSTERS:
        return vec_times((vec){1 + u, 1 + v, 0}, pow(1e6, (double)(i % 5)));
    case LONG_HULL_EDGES:
        return i < 3 ? vec_times(on_circle(i, 3), 1e7) : (vec){1000 * u, v, 0};
    default: /* The longest ring that fits, and the other points far away. */
        return i == 0 ? (vec){0} : i <= FITTING ? on_circle(i, FITTING) : (vec){10 + u, v, 0};
    }
}

static point_set figure_points(figure kind)
{
    const point_set set = {test_array(COUNT, sizeof(hl_point)), COUNT};
    for (size_t i = 0; i < COUNT; i++)
        set.points[i] = (hl_point){(int64_t)i, place(kind, i).x, place(kind, i).y};
    return set;
}

Test(diagram_spill, is_the_same_where_neighbours_are_far_apart_or_tied)
{
    for (figure kind = 0; kind < FIGURE_COUNT; kind++)
        require_same_diagram(figure_points(kind), test_id_of(kind).text);
}

Test(diagram_spill, refuses_a_ring_beyond_the_memory_and_changes_nothing)
{
    const point_set set = {test_array(COUNT, sizeof(hl_point)), COUNT};
    for (size_t i = 1; i < COUNT; i++)
        set.points[i] = (hl_point){(int64_t)i, on_circle(i, COUNT).x, on_circle(i, COUNT).y};
    test_db db = test_db_create(0);
    test_db_load(&db, "f", set, &roomy);
    const uint64_t expected = digest_of(&db, "f");
    require_error(hl_compact(db.db, &tight), HL_INVALID, "the `memory` option at least 2M");
    cr_assert_eq(digest_of(&db, "f"), expected);
    require_ok(hl_compact(db.db, &(hl_load_options){.memory = 2 * MEMORY}));
    cr_assert_eq(digest_of(&db, "f"), expected);
    test_db_close(&db);
    free(set.points);
}

/* The trouble strikes once, after so many chances. */
typedef enum trouble { NO_MEMORY, DISK_FULL, STOP, TROUBLE_COUNT } trouble;

static struct {
    trouble kind;
    int64_t chances;
    long blocks, mapped;
} plan;

static bool strikes(trouble kind)
{
    return kind == plan.kind && plan.chances-- == 0;
}

static int refuse(const fault_event *event)
{
    if (event->kind == FAULT_ALLOCATE)
        return strikes(NO_MEMORY) ? ENOMEM : 0;
    return event->kind == FAULT_WRITE && strikes(DISK_FULL) ? ENOSPC : 0;
}

static bool goes_on(void *context, double done)
{
    (void)context;
    (void)done;
    return !strikes(STOP);
}

static void count_memory(int blocks, size_t mapped_bytes)
{
    plan.blocks += blocks;
    plan.mapped += blocks * (long)mapped_bytes;
}

/* Builds a second diagram for the layer f, in a transaction that is then dropped. */
static hl_status build_again(test_db *db, size_t memory, trouble kind, int64_t chances)
{
    hl_txn *txn;
    plan.kind = kind;
    plan.chances = chances;
    memory_hook = count_memory;
    require_ok(hl_begin(db->db, &txn));
    hl_layer *layer = layer_set_get(txn->layers, "f");
    diagram fresh = {.pages.value_bytes = layer->voronoi.pages.value_bytes};
    fault_hook = refuse;
    const hl_status status =
        diagram_build(&txn->pages, &layer->tree, &fresh, (workspace){db->path, memory},
                      &(job_progress){.report = goes_on});
    fault_hook = NULL;
    hl_abort(txn);
    memory_hook = NULL;
    require(plan.blocks == 0 && plan.mapped == 0, "%ld blocks leak", plan.blocks);
    return status;
}

Test(diagram_spill, reports_each_fault_and_leaks_nothing)
{
    static const hl_status expected[TROUBLE_COUNT] = {HL_NO_MEMORY, HL_IO, HL_STOPPED};
    static const figure figures[] = {NESTED_CLUSTERS, LINE};
    for (size_t i = 0; i < COUNT_OF(figures); i++) {
        const point_set set = figure_points(figures[i]);
        test_db db = test_db_create(0);
        test_db_load(&db, "f", (point_set){set.points, 3000}, &roomy);
        for (trouble kind = 0; kind < TROUBLE_COUNT; kind++)
            for (int64_t chances = 0;; chances += 1 + (kind == DISK_FULL ? chances / 4 : 0)) {
                const hl_status status = build_again(&db, MEMORY / 16, kind, chances);
                const bool struck = plan.chances < 0;
                require(status == (struck ? expected[kind] : HL_OK) && (struck || chances > 0),
                        "trouble %d after %ld: status %d", kind, (long)chances, status);
                if (!struck)
                    break;
            }
        require_ok(hl_check(db.db, NULL, NULL));
        test_db_close(&db);
        free(set.points);
    }
}
