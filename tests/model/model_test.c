/* Long random histories of a database, compared with plain arrays. SEED tries others. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "tests/support/expect.h"
#include "tests/support/model.h"
#include "tests/support/scene.h"

/* After criterion.h, whose Test macro it would otherwise break. */
#include <criterion/parameterized.h>

/* In pages of 1 KiB, this many points make three levels. */
enum { MANY = 1500, CAPACITY = 2000, MAX_TRIALS = 64 };

typedef struct trial {
    size_t flavour;
    test_shape shape;
    bool from_format_1;
} trial;

typedef struct history {
    test_db db;
    model committed;
    model seen; /* by db.reader, which may be some commits behind */
    test_random random;
    uint32_t tallest;
    bool keeps_format; /* so it is not compacted */
    char label[128];
} history;

static void assign(model *target, const model *source)
{
    model_close(target);
    *target = model_copy(source);
}

static void require_same(const history *self, const char *difference)
{
    require(!difference, "%s: %s", self->label, difference);
}

static void open_reader(history *self)
{
    static const uint64_t pool_sizes[] = {2, 10, 0, 0};
    hl_pool_options pool = {.pages = pool_sizes[draw_below(&self->random, COUNT_OF(pool_sizes))]};
    pool.policy = (hl_policy)draw_below(&self->random, HL_RANDOM + 1);
    test_db_read(&self->db, &pool);
    assign(&self->seen, &self->committed);
}

static history history_open(trial given, size_t points)
{
    test_expect_tiny_databases();
    const uint64_t seed = test_setting("SEED", 0);
    history self = {.db = given.from_format_1 ? empty_format_1_database()
                                              : test_db_create(HL_MIN_PAGE_SIZE),
                    .random = {seed},
                    .keeps_format = given.from_format_1};
    self.random.state = draw_bits(&self.random) + given.flavour * SHAPE_COUNT + given.shape;
    self.committed =
        model_open(&flavours[given.flavour], given.shape, CAPACITY, draw_bits(&self.random));
    snprintf(self.label, sizeof self.label, "%s, %s, SEED=%" PRIu64, flavours[given.flavour].name,
             shape_name(given.shape), seed);
    hl_txn *txn;
    require_ok(hl_begin(self.db.db, &txn));
    require_ok(model_load(&self.committed, txn, 0, points, HL_BUILD_BULK));
    require_ok(model_load(&self.committed, txn, 1, points, HL_BUILD_INSERT));
    require_ok(hl_commit(txn));
    open_reader(&self);
    return self;
}

static void history_close(history *self)
{
    require_same(self, model_audit(&self->committed, self->db.db));
    test_db_close(&self->db);
    model_close(&self->committed);
    model_close(&self->seen);
}

/* These must leave the transaction as it was. */
static void try_refused_changes(model *draft, hl_txn *txn, size_t layer)
{
    const char *name = model_layer_names[layer];
    model_id id = model_id_of(draft, model_pick(draft, layer, false));
    require_error(hl_delete(txn, name, id.text), HL_NOT_FOUND, id.text);
    require_error(hl_insert(txn, name, &(hl_row){.id = id.text, .x = 1e31}, true), HL_INVALID, "");
    if (draft->layers[layer].count == 0)
        return;
    id = model_id_of(draft, model_pick(draft, layer, true));
    require_error(hl_insert(txn, name, &(hl_row){.id = id.text}, false), HL_EXISTS, id.text);
}

static void transact(history *self, const size_t targets[MODEL_LAYERS])
{
    model draft = model_copy(&self->committed);
    draft.random.state = draw_bits(&self->random);
    hl_txn *txn;
    require_ok(hl_begin(self->db.db, &txn));
    for (size_t steps = draw_below(&self->random, 2 << draw_below(&self->random, 10));
         steps-- > 0;) {
        const size_t layer = draw_below(&self->random, MODEL_LAYERS);
        if (targets[layer] > 0 || draft.layers[layer].count > 0)
            require_ok(model_step(&draft, txn, layer, targets[layer]));
        if (draw_below(&self->random, 50) == 0)
            try_refused_changes(&draft, txn, layer);
    }
    if (draw_below(&self->random, 6) == 0) {
        if (draw_below(&self->random, 2))
            require_ok(model_drop(&draft, txn, 0));
        hl_abort(txn);
    } else {
        require_ok(hl_commit(txn));
        assign(&self->committed, &draft);
    }
    model_close(&draft);
}

/* The model's points under the keys that the database gave them. Other ids must be unknown. */
static point_set points_seen(const history *self, size_t layer)
{
    const hl_layer *stored = test_db_layer(&self->db, model_layer_names[layer]);
    point_set set = {test_array(CAPACITY, sizeof(hl_point)), 0};
    for (size_t slot = 0; slot < CAPACITY; slot++) {
        const model_slot *wanted = &self->seen.layers[layer].slots[slot];
        hl_point found;
        require_error(
            hl_lookup(self->db.reader, stored, model_id_of(&self->seen, slot).text, &found),
            wanted->present ? HL_OK : HL_NOT_FOUND, "");
        if (wanted->present)
            set.points[set.count++] = (hl_point){found.key, wanted->x, wanted->y};
    }
    const hl_box box = hl_layer_describe(stored).bbox, tight = point_set_box(set);
    require(box.x0 == tight.x0 && box.y0 == tight.y0 && box.x1 == tight.x1 && box.y1 == tight.y1,
            "%s: the layer's box is not tight", self->label);
    return set;
}

static void query(history *self, bool with_baselines)
{
    const scene world = {.db = self->db,
                         .facilities = points_seen(self, 0),
                         .users = points_seen(self, 1),
                         .label = self->label,
                         .largest_k = 3,
                         .skips_tree_baselines = !with_baselines};
    hl_point locations[2];
    for (size_t i = 0; i < COUNT_OF(locations); i++)
        locations[i] = shape_point(self->seen.shape, &self->random);
    hl_site site = site_new(locations[0].x, locations[0].y);
    if (world.facilities.count > 0 && draw_below(&self->random, 2))
        site = site_stored(
            world.facilities.points[draw_below(&self->random, world.facilities.count)].key);
    scene_check_site(&world, site);
    scene_check_box(&world, point_set_box((point_set){locations, COUNT_OF(locations)}));
    free(world.facilities.points);
    free(world.users.points);
}

static void refresh(history *self)
{
    require_same(self, model_difference(&self->seen, self->db.reader));
    require_ok(hl_reader_refresh(self->db.reader));
    assign(&self->seen, &self->committed);
    require_same(self, model_difference(&self->seen, self->db.reader));
    const uint32_t height = hl_layer_describe(test_db_layer(&self->db, "f")).height;
    self->tallest = height > self->tallest ? height : self->tallest;
}

static void reopen(history *self)
{
    test_db_close(&self->db);
    require_ok(hl_open(self->db.path, NULL, &self->db.db));
    open_reader(self);
}

static void compact(history *self)
{
    if (self->keeps_format)
        return;
    require_ok(hl_compact(self->db.db, &(hl_load_options){.memory = 1 << 20}));
    require_same(self, model_audit(&self->committed, self->db.db));
}

static void interlude(history *self)
{
    const size_t dice = draw_below(&self->random, 40);
    if (dice < 4)
        refresh(self);
    else if (dice < 6)
        reopen(self);
    else if (dice < 7)
        compact(self);
    else if (dice < 8)
        query(self, false);
    else if (dice < 20)
        require_ok(hl_check(self->db.db, NULL, NULL));
}

static bool arrived(const history *self, const size_t targets[MODEL_LAYERS])
{
    for (size_t layer = 0; layer < MODEL_LAYERS; layer++)
        if (labs((long)self->committed.layers[layer].count - (long)targets[layer]) >
            (long)targets[layer] / 10)
            return false;
    return true;
}

ParameterizedTestParameters(model, any_history_matches_the_arrays)
{
    static const test_shape shapes[] = {SHAPE_UNIFORM,   SHAPE_LATTICE, SHAPE_DUPLICATES,
                                        SHAPE_COLLINEAR, SHAPE_AXIS,    SHAPE_MAGNITUDES};
    static trial trials[MAX_TRIALS];
    size_t count = 0;
    for (size_t kind = 0; kind < flavour_count; kind++)
        for (size_t i = 0; i < COUNT_OF(shapes); i++)
            trials[count++] = (trial){kind, shapes[i], false};
    for (size_t kind = 0; kind < flavour_count; kind++)
        trials[count++] =
            (trial){kind, flavours[kind].text_ids ? SHAPE_UNIFORM : SHAPE_LATTICE, true};
    return cr_make_param_array(trial, trials, count);
}

ParameterizedTest(trial *given, model, any_history_matches_the_arrays)
{
    static const size_t targets[][MODEL_LAYERS] = {{MANY, 100}, {0, MANY}, {0, 0}, {400, 400}};
    /* Ids and columns do not depend on the shape, so they grow to full size on only one. */
    const size_t divisor = given->shape == SHAPE_UNIFORM       ? 1
                           : flavours[given->flavour].text_ids ? 5
                                                               : test_effort(1, 5);
    history self = history_open(*given, 200);
    for (size_t phase = 0; phase < COUNT_OF(targets); phase++) {
        const size_t sizes[MODEL_LAYERS] = {targets[phase][0] / divisor,
                                            targets[phase][1] / divisor};
        while (!arrived(&self, sizes)) {
            transact(&self, sizes);
            interlude(&self);
        }
        refresh(&self);
        query(&self, true);
        if (phase % 2 == 0)
            compact(&self);
    }
    require(self.tallest >= (divisor == 1 ? 3 : 2), "%s: the tree grew to only %u levels",
            self.label, self.tallest);
    if (given->from_format_1) {
        cr_assert_eq(hl_format_version(self.db.reader), 1);
        self.keeps_format = false;
        compact(&self);
        refresh(&self);
        cr_assert_eq(hl_format_version(self.db.reader), 2);
    }
    history_close(&self);
}

static size_t file_bytes(const history *self, const char *name)
{
    size_t size;
    free(test_db_file(&self->db, name, &size));
    return size;
}

/* The greatest size of the two files while every point is replaced about six times over. */
static size_t peak_in_turnover(history *self)
{
    size_t peak = 0;
    for (size_t commit = 0; commit < 150; commit++) {
        hl_txn *txn;
        require_ok(hl_begin(self->db.db, &txn));
        for (size_t step = 0; step < 50; step++)
            require_ok(model_step(&self->committed, txn, 0, 500));
        require_ok(hl_commit(txn));
        require_ok(hl_reader_refresh(self->db.reader));
        const size_t size = file_bytes(self, "pages") + file_bytes(self, "catalog.mdb");
        peak = size > peak ? size : peak;
    }
    return peak;
}

Test(model, the_files_stop_growing_under_steady_turnover)
{
    for (size_t kind = 0; kind < flavour_count; kind++) {
        history self = history_open((trial){kind, SHAPE_UNIFORM, false}, 500);
        const size_t settled = peak_in_turnover(&self);
        for (size_t period = 0; period < test_effort(4, 1); period++) {
            const size_t peak = peak_in_turnover(&self);
            require(peak <= settled + settled / 5, "%s: %zu bytes grew to %zu", self.label, settled,
                    peak);
        }
        history_close(&self);
    }
}
