#include "tests/support/model.h"

#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "tests/support/database.h"
#include "tests/support/expect.h"

const flavour flavours[] = {
    {"integer ids", HL_RSTAR, false, 0},
    {"text ids with columns", HL_RSTAR, true, MODEL_COLUMNS},
    {"vortree", HL_VORTREE, false, 0},
};
const size_t flavour_count = COUNT_OF(flavours);

const char *const model_layer_names[MODEL_LAYERS] = {"f", "u"};

enum { LONGEST_VALUE = 2500, ID_STEP = 3, LOWEST_ID = -100 };

#define TEXT_ID_PREFIX "site "

model model_open(const flavour *kind, test_shape shape, size_t capacity, uint64_t seed)
{
    model self = {.flavour = kind, .shape = shape, .capacity = capacity, .random = {seed}};
    for (size_t layer = 0; layer < MODEL_LAYERS; layer++)
        self.layers[layer].slots = test_array(capacity, sizeof(model_slot));
    return self;
}

model model_copy(const model *self)
{
    model copy = *self;
    for (size_t layer = 0; layer < MODEL_LAYERS; layer++)
        copy.layers[layer].slots =
            memcpy(test_array(self->capacity, sizeof(model_slot)), self->layers[layer].slots,
                   self->capacity * sizeof(model_slot));
    return copy;
}

void model_close(model *self)
{
    for (size_t layer = 0; layer < MODEL_LAYERS; layer++)
        free(self->layers[layer].slots);
}

model_id model_id_of(const model *self, size_t slot)
{
    model_id id;
    snprintf(id.text, sizeof id.text, "%s%ld", self->flavour->text_ids ? TEXT_ID_PREFIX : "",
             LOWEST_ID + ID_STEP * (long)slot);
    return id;
}

static size_t slot_of(const model *self, const char *id)
{
    const size_t prefix = self->flavour->text_ids ? strnlen(id, strlen(TEXT_ID_PREFIX)) : 0;
    return (size_t)(strtol(id + prefix, NULL, 10) - LOWEST_ID) / ID_STEP;
}

/* Mostly short or empty, and now and then longer than two pages. */
static const char *value_of(uint32_t seed, char text[LONGEST_VALUE + 1])
{
    test_random random = {seed};
    const size_t length = draw_below(&random, seed % 128 == 0 ? LONGEST_VALUE : 12);
    for (size_t i = 0; i < length; i++)
        text[i] = (char)('a' + draw_below(&random, 26));
    text[length] = '\0';
    return text;
}

size_t model_pick(model *self, size_t layer, bool present)
{
    size_t slot = draw_below(&self->random, self->capacity);
    while (self->layers[layer].slots[slot].present != present)
        slot = (slot + 1) % self->capacity;
    return slot;
}

typedef struct drawn_row {
    hl_row row;
    model_id id;
    const char *values[MODEL_COLUMNS];
    char texts[MODEL_COLUMNS][LONGEST_VALUE + 1];
} drawn_row;

/* Fills the slot anew. One that was present keeps some of its values, which the row leaves NULL. */
static const hl_row *draw_row(model *self, size_t layer, size_t slot, drawn_row *drawn)
{
    model_slot *point = &self->layers[layer].slots[slot];
    const hl_point place = shape_point(self->shape, &self->random);
    for (size_t i = 0; i < self->flavour->column_count; i++) {
        drawn->values[i] = NULL;
        if (point->present && draw_below(&self->random, 2))
            continue;
        point->value_seeds[i] = (uint32_t)draw_bits(&self->random);
        drawn->values[i] = value_of(point->value_seeds[i], drawn->texts[i]);
    }
    self->layers[layer].count += !point->present;
    point->present = true;
    point->x = place.x;
    point->y = place.y;
    drawn->id = model_id_of(self, slot);
    drawn->row =
        (hl_row){.id = drawn->id.text, .x = place.x, .y = place.y, .values = drawn->values};
    return &drawn->row;
}

static void clear_layer(model *self, size_t layer, bool exists)
{
    memset(self->layers[layer].slots, 0, self->capacity * sizeof(model_slot));
    self->layers[layer].count = 0;
    self->layers[layer].exists = exists;
}

hl_status model_load(model *self, hl_txn *txn, size_t layer, size_t count, hl_build build)
{
    static const char *const columns[MODEL_COLUMNS] = {"name", "note"};
    const hl_load_options options = {.index = self->flavour->index,
                                     .replace = true,
                                     .memory = 1 << 20,
                                     .columns = columns,
                                     .column_count = self->flavour->column_count,
                                     .build = build};
    hl_loader *loader = NULL;
    if (txn)
        TRY(hl_load_begin(txn, model_layer_names[layer], &options, &loader));
    clear_layer(self, layer, true);
    for (size_t i = 0; i < count; i++) {
        drawn_row drawn;
        const hl_row *row = draw_row(self, layer, model_pick(self, layer, false), &drawn);
        const hl_status status = loader ? hl_load_row(loader, row) : HL_OK;
        if (status != HL_OK) {
            hl_load_cancel(loader);
            return status;
        }
    }
    return loader ? hl_load_finish(loader, NULL) : HL_OK;
}

hl_status model_drop(model *self, hl_txn *txn, size_t layer)
{
    clear_layer(self, layer, false);
    return txn ? hl_drop(txn, model_layer_names[layer]) : HL_OK;
}

hl_status model_put(model *self, hl_txn *txn, size_t layer, size_t slot)
{
    const bool replace =
        draw_below(&self->random, 4) == 0 || self->layers[layer].slots[slot].present;
    drawn_row drawn;
    const hl_row *row = draw_row(self, layer, slot, &drawn);
    return txn ? hl_insert(txn, model_layer_names[layer], row, replace) : HL_OK;
}

hl_status model_delete(model *self, hl_txn *txn, size_t layer, size_t slot)
{
    self->layers[layer].slots[slot].present = false;
    self->layers[layer].count--;
    return txn ? hl_delete(txn, model_layer_names[layer], model_id_of(self, slot).text) : HL_OK;
}

hl_status model_step(model *self, hl_txn *txn, size_t layer, size_t target)
{
    const size_t count = self->layers[layer].count, dice = draw_below(&self->random, 8);
    if (dice == 0 && count > 0)
        return model_put(self, txn, layer, model_pick(self, layer, true));
    const bool grow = (count < target) != (dice == 1);
    if (count == 0 || (grow && count < self->capacity))
        return model_put(self, txn, layer, model_pick(self, layer, false));
    return model_delete(self, txn, layer, model_pick(self, layer, true));
}

typedef struct comparison {
    const model *expected;
    const model_layer *layer;
    hl_reader *reader;
    const hl_layer *stored;
    size_t seen;
    int64_t last_key;
    const char *difference;
} comparison;

static const char *differs(const char *subject, const char *how)
{
    static char text[256];
    snprintf(text, sizeof text, "%.60s: %s", subject, how);
    return text;
}

static const char *point_difference(const comparison *self, hl_point point, const hl_record *record)
{
    const size_t slot = slot_of(self->expected, record->id);
    if (slot >= self->expected->capacity || !self->layer->slots[slot].present ||
        strcmp(record->id, model_id_of(self->expected, slot).text) != 0)
        return differs(record->id, "this id should not be there");
    const model_slot *wanted = &self->layer->slots[slot];
    if (point.x != wanted->x || point.y != wanted->y)
        return differs(record->id, "it is in the wrong place");
    if (self->seen > 0 && point.key <= self->last_key)
        return differs(record->id, "it is out of order");
    char text[LONGEST_VALUE + 1];
    for (size_t i = 0; i < self->expected->flavour->column_count; i++)
        if (strcmp(record->values[i], value_of(wanted->value_seeds[i], text)) != 0)
            return differs(record->id, "it has a wrong value");
    const hl_record *fetched;
    const size_t last = self->expected->flavour->column_count - 1;
    if (hl_fetch_points(self->reader, self->stored, &point, 1, &last, last != SIZE_MAX, &fetched))
        return hl_last_error();
    if (strcmp(fetched->id, record->id) != 0 ||
        (last != SIZE_MAX && strcmp(fetched->values[0], record->values[last]) != 0))
        return differs(record->id, "its fetch gives another record");
    hl_point found;
    if (hl_lookup(self->reader, self->stored, model_id_of(self->expected, slot).text, &found))
        return hl_last_error();
    if (found.key != point.key || found.x != point.x || found.y != point.y)
        return differs(model_id_of(self->expected, slot).text, "its lookup gives another point");
    return NULL;
}

static bool compare_point(void *context, const hl_point *point, const hl_record *record)
{
    comparison *self = context;
    self->difference = point_difference(self, *point, record);
    self->last_key = point->key;
    self->seen++;
    return !self->difference;
}

static const char *layer_difference(const model *self, hl_reader *reader, size_t layer)
{
    const char *name = model_layer_names[layer];
    comparison state = {.expected = self, .layer = &self->layers[layer], .reader = reader};
    if ((hl_layer_find(reader, name, &state.stored) == HL_OK) != state.layer->exists)
        return differs(name, state.layer->exists ? "it is missing" : "it should not be there");
    if (!state.layer->exists)
        return NULL;
    const hl_layer_info info = hl_layer_describe(state.stored);
    if (info.text_ids != self->flavour->text_ids || info.index != self->flavour->index ||
        info.column_count != self->flavour->column_count)
        return differs(name, "it is of another flavour");
    if (hl_scan(reader, state.stored, compare_point, &state) != HL_OK)
        return state.difference ? state.difference : hl_last_error();
    if (info.points != state.layer->count || state.seen != state.layer->count)
        return differs(name, "it has the wrong number of points");
    return NULL;
}

const char *model_difference(const model *self, hl_reader *reader)
{
    size_t existing = 0;
    for (size_t layer = 0; layer < MODEL_LAYERS; layer++) {
        const char *difference = layer_difference(self, reader, layer);
        if (difference)
            return difference;
        existing += self->layers[layer].exists;
    }
    return hl_layer_count(reader) == existing ? NULL : "there is a stray layer";
}

const char *model_audit(const model *self, hl_db *db)
{
    hl_reader *reader;
    if (hl_reader_open(db, NULL, &reader) != HL_OK)
        return hl_last_error();
    const char *difference = model_difference(self, reader);
    hl_reader_close(reader);
    return difference || hl_check(db, NULL, NULL) == HL_OK ? difference : hl_last_error();
}

test_db empty_format_1_database(void)
{
    static const test_db fixture = {.path = "tests/fixtures/format-1/db"};
    static const char *const files[] = {"pages", "catalog.mdb"};
    test_db db = test_db_create(HL_MIN_PAGE_SIZE);
    test_db_close(&db);
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        char path[600];
        size_t size;
        char *bytes = test_db_file(&fixture, files[i], &size);
        snprintf(path, sizeof path, "%s/%s", db.path, files[i]);
        FILE *copy = fopen(path, "wb");
        require(copy && fwrite(bytes, 1, size, copy) == size && !fclose(copy), "cannot write %s",
                path);
        free(bytes);
    }
    hl_txn *txn;
    require_ok(hl_open(db.path, NULL, &db.db));
    test_db_read(&db, NULL);
    require_ok(hl_begin(db.db, &txn));
    for (size_t i = 0; i < hl_layer_count(db.reader); i++)
        require_ok(hl_drop(txn, hl_layer_describe(hl_layer_at(db.reader, i)).name));
    require_ok(hl_commit(txn));
    hl_reader_close(db.reader);
    db.reader = NULL;
    return db;
}

void test_expect_tiny_databases(void)
{
    mallopt(M_TRIM_THRESHOLD, 1 << 28);
    mallopt(M_MMAP_THRESHOLD, 1 << 24);
    const char *memory = test_memory_folder(48);
    if (memory)
        setenv("TMPDIR", memory, 0);
}

uint64_t test_setting(const char *name, uint64_t otherwise)
{
    const char *text = getenv(name);
    if (!text || !*text)
        return otherwise;
    require(!text[strspn(text, "0123456789")], "%s=%s is not a whole number", name, text);
    return strtoull(text, NULL, 10);
}

uint64_t test_effort(uint64_t full, uint64_t brief)
{
    return test_setting("BRIEF", 0) ? brief : full;
}
