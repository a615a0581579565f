/* What a database should hold, as plain arrays. A change is made to the arrays and, unless the
 * transaction is NULL, to the database. Nothing here fails the test: callers judge the outcome. */
#ifndef TESTS_SUPPORT_MODEL_H
#define TESTS_SUPPORT_MODEL_H

#include "tests/support/database.h"

/* A kind of layer. The tests of updates and faults run once for each. */
typedef struct flavour {
    const char *name;
    hl_index index;
    bool text_ids;
    size_t column_count;
} flavour;

extern const flavour flavours[];
extern const size_t flavour_count;

enum { MODEL_LAYERS = 2, MODEL_COLUMNS = 2 };

/* "f" and "u", as a scene has them. */
extern const char *const model_layer_names[MODEL_LAYERS];

/* A slot's position stands for its id, and each seed for a value. */
typedef struct model_slot {
    bool present;
    double x, y;
    uint32_t value_seeds[MODEL_COLUMNS];
} model_slot;

typedef struct model_layer {
    bool exists;
    size_t count;
    model_slot *slots;
} model_layer;

typedef struct model {
    const flavour *flavour;
    test_shape shape;
    size_t capacity; /* slots in each layer */
    test_random random;
    model_layer layers[MODEL_LAYERS];
} model;

typedef struct model_id {
    char text[40];
} model_id;

model model_open(const flavour *kind, test_shape shape, size_t capacity, uint64_t seed);
model model_copy(const model *self);
void model_close(model *self);

model_id model_id_of(const model *self, size_t slot);

/* A random slot that is, or is not, present. There must be one. */
size_t model_pick(model *self, size_t layer, bool present);

/* Makes the layer, or replaces it, with count points. */
hl_status model_load(model *self, hl_txn *txn, size_t layer, size_t count, hl_build build);
hl_status model_drop(model *self, hl_txn *txn, size_t layer);

/* Inserts a point, or replaces the one that is there. */
hl_status model_put(model *self, hl_txn *txn, size_t layer, size_t slot);
hl_status model_delete(model *self, hl_txn *txn, size_t layer, size_t slot);

/* A random insert, replacement or deletion that tends to bring the layer to target points. */
hl_status model_step(model *self, hl_txn *txn, size_t layer, size_t target);

/* NULL if scans and lookups give exactly the model; otherwise how they differ, or their error. */
const char *model_difference(const model *self, hl_reader *reader);

/* The same for the last commit, which must also pass hl_check. */
const char *model_audit(const model *self, hl_db *db);

/* A database of format 1 without layers, with the smallest pages. It fails the test on an error. */
test_db empty_format_1_database(void);

/* Makes thousands of them cheap: test_folder() goes to a file system in memory if there is one,
 * and the heap is not given back between them. */
void test_expect_tiny_databases(void);

/* A number from the environment, such as SEED or ROUNDS. */
uint64_t test_setting(const char *name, uint64_t otherwise);

/* The second if BRIEF=1 is in the environment, as it is under the sanitizers. */
uint64_t test_effort(uint64_t full, uint64_t brief);

#endif
