/* The B+-tree against a sorted array, its size for patterns of keys, and forged leaves. */
#include <stdlib.h>

#include "btree/node.h"
#include "database/reader.h"
#include "tests/support/database.h"
#include "tests/support/expect.h"
#include "tests/support/random.h"

/* In pages of 1,024 bytes, with values of 4. */
enum { KEYED_SLOTS = 84, DENSE_SLOTS = 240, MOST_KEYS = 12000 };

typedef struct subject {
    test_db db;
    pager pages;
    btree tree;
    btree_entry model[MOST_KEYS];
    size_t count, visited, leaves, dense_leaves;
} subject;

static subject *subject_open(uint32_t format, uint16_t value_bytes)
{
    subject *self = test_array(1, sizeof *self);
    self->db = test_db_create(HL_MIN_PAGE_SIZE);
    test_db_read(&self->db, NULL);
    require_ok(pager_begin(&self->pages, self->db.reader->pages.store));
    self->pages.state->format_version = format;
    self->tree.value_bytes = value_bytes;
    return self;
}

static void subject_close(subject *self)
{
    pager_close(&self->pages);
    test_db_close(&self->db);
    free(self);
}

static size_t model_seek(const subject *self, int64_t key)
{
    size_t low = 0, high = self->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (self->model[middle].key < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void put(subject *self, int64_t key, uint64_t value)
{
    const size_t at = model_seek(self, key);
    if (at == self->count || self->model[at].key != key) {
        require(self->count < MOST_KEYS, "the model is full");
        memmove(self->model + at + 1, self->model + at, (self->count++ - at) * sizeof(btree_entry));
    }
    self->model[at] = (btree_entry){key, value};
    require_ok(btree_put(&self->pages, &self->tree, self->model[at]));
}

static void drop(subject *self, int64_t key)
{
    const size_t at = model_seek(self, key);
    if (at < self->count && self->model[at].key == key)
        memmove(self->model + at, self->model + at + 1, (--self->count - at) * sizeof(btree_entry));
    require_ok(btree_remove(&self->pages, &self->tree, key));
}

/* Replaces the tree with one built from the model. */
static void rebuild(subject *self)
{
    self->tree = (btree){.value_bytes = self->tree.value_bytes};
    btree_builder builder = {.pages = &self->pages, .target = &self->tree};
    for (size_t i = 0; i < self->count; i++)
        require_ok(btree_build_add(&builder, self->model[i]));
    require_ok(btree_build_end(&builder, HL_OK));
}

static void require_entry(const subject *self, size_t at, btree_entry entry)
{
    require(at < self->count && entry.key == self->model[at].key &&
                entry.value == self->model[at].value,
            "entry %zu has the key %lld", at, (long long)entry.key);
}

static void require_seek(subject *self, int64_t key)
{
    const size_t at = model_seek(self, key);
    btree_entry entry;
    bool found;
    require_ok(btree_seek(&self->pages, &self->tree, key, HL_ROLE_IDS, &entry, &found));
    require(found == (at < self->count), "seeking %lld", (long long)key);
    if (found)
        require_entry(self, at, entry);
}

static hl_status match_entry(void *context, btree_entry entry)
{
    subject *self = context;
    require_entry(self, self->visited++, entry);
    require_seek(self, entry.key);
    return HL_OK;
}

static hl_status count_page(void *context, page_id number)
{
    subject *self = context;
    const page_header *header;
    require_ok(pager_read_any(&self->pages, number, &header));
    self->leaves += header->level == 0;
    self->dense_leaves += header->next == DENSE_LEAF;
    return HL_OK;
}

/* The walk checks every invariant. Returns the number of leaves. */
static size_t verify(subject *self)
{
    self->visited = self->leaves = self->dense_leaves = 0;
    require_ok(btree_walk(&self->pages, &self->tree, HL_ROLE_IDS,
                          &(btree_visitor){match_entry, count_page, self}));
    require(self->visited == self->count, "%zu of %zu entries", self->visited, self->count);
    if (self->count > 0) {
        btree_entry last;
        require_ok(btree_last(&self->pages, &self->tree, HL_ROLE_IDS, &last));
        require_entry(self, self->count - 1, last);
    }
    return self->leaves;
}

/* Puts or drops a run of keys. Runs overlap, and wrap from one end of the keys to the other. */
static void change_a_run(subject *self, test_random *random)
{
    static const uint64_t origins[] = {0, INT64_MAX, (uint64_t)1 << 40};
    static const int64_t steps[] = {1, 1, 1, -1, -1, 2, -2, 3, 7};
    const uint64_t origin = origins[draw_below(random, COUNT_OF(origins))];
    const uint64_t step = (uint64_t)steps[draw_below(random, COUNT_OF(steps))];
    const bool drops = draw_below(random, 5) < 2;
    uint64_t offset = draw_below(random, 2000);
    for (size_t left = draw_below(random, 400); left > 0; left--, offset += step) {
        const int64_t key = (int64_t)(origin + offset % 2000 - 1000);
        const uint64_t value = draw_bits(random) >> (self->tree.value_bytes == 8 ? 0 : 32);
        if (drops)
            drop(self, key);
        else
            put(self, key, value % 4 ? value : 0);
        require_seek(self, key);
    }
}

Test(btree, follows_a_model_in_both_formats_and_at_both_ends_of_the_keys)
{
    for (unsigned round = 0; round < 12; round++) {
        const uint32_t format = round < 2 ? 1 : 2;
        subject *self = subject_open(format, round % 2 ? 8 : 4);
        test_random random = {round};
        size_t dense_leaves = 0;
        for (unsigned run = 1; run <= 120; run++) {
            change_a_run(self, &random);
            if (run % 50 == 0)
                rebuild(self);
            if (run % 5 == 0)
                verify(self);
            dense_leaves += self->dense_leaves;
        }
        cr_assert_eq(dense_leaves > 0, format == 2);
        while (self->count > 0)
            drop(self, self->model[self->count / 2].key);
        cr_assert_eq(self->tree.height, 0);
        subject_close(self);
    }
}

Test(btree, consecutive_keys_fill_dense_leaves_in_either_direction_and_beside_far_keys)
{
    enum { LEAVES = 20, KEYS = LEAVES * DENSE_SLOTS };
    static const int64_t firsts[] = {1, INT64_MIN, INT64_MAX - KEYS + 1};
    for (unsigned variant = 0; variant < 4 * COUNT_OF(firsts); variant++) {
        const int64_t first = firsts[variant / 4];
        const bool falling = variant & 1, far_keys = variant & 2;
        subject *self = subject_open(2, 4);
        for (int64_t side = -1; far_keys && side <= 1; side += 2)
            put(self, side * 1000000000, 1);
        for (int64_t i = 0; i < KEYS; i++)
            put(self, first + (falling ? KEYS - 1 - i : i), 1);
        const size_t leaves = verify(self);
        cr_assert_leq(leaves, LEAVES + (far_keys ? 3U : 0U), "variant %u: %zu", variant, leaves);
        for (int64_t i = 0; i < KEYS; i += 2)
            drop(self, first + i);
        for (int64_t i = 0; i < KEYS; i++)
            put(self, first + i, 2);
        cr_assert_eq(verify(self), leaves);
        rebuild(self);
        cr_assert_leq(verify(self), LEAVES + (far_keys ? 2U : 0U));
        subject_close(self);
    }
}

Test(btree, keys_that_approach_a_dense_leaf_share_their_pages)
{
    subject *self = subject_open(2, 4);
    for (int64_t key = 0; key < DENSE_SLOTS; key++)
        put(self, key, 1);
    for (int64_t i = KEYED_SLOTS; i > 0; i--) {
        put(self, i * 1000, 1);
        put(self, i * -1000, 1);
    }
    cr_assert_eq(verify(self), 3);
    subject_close(self);
}

Test(btree, sparse_keys_take_no_more_leaves_than_in_format_1)
{
    enum { KEYS = 3001 };
    static const int64_t steps[] = {2, 3, 4, 1000}, strides[] = {1, KEYS - 1, 1237};
    for (size_t variant = 0; variant < COUNT_OF(steps) * COUNT_OF(strides); variant++) {
        size_t inserted[2], built[2];
        for (uint32_t format = 1; format <= 2; format++) {
            subject *self = subject_open(format, 4);
            for (int64_t i = 0; i < KEYS; i++)
                put(self, i * strides[variant % 3] % KEYS * steps[variant / 3], 1);
            inserted[format - 1] = verify(self);
            rebuild(self);
            built[format - 1] = verify(self);
            subject_close(self);
        }
        cr_assert(inserted[1] <= inserted[0] && built[1] <= built[0], "variant %zu", variant);
    }
}

/* The tree is one leaf with the keys from 0 on. */
static btree_page only_leaf(subject *self, size_t keys)
{
    for (self->count = 0; self->count < keys; self->count++)
        self->model[self->count] = (btree_entry){(int64_t)self->count, 1};
    rebuild(self);
    page_header *header;
    require_ok(pager_edit(&self->pages, self->tree.root, PAGE_BTREE, &header));
    return btree_page_view(&self->pages, &self->tree, header);
}

static void require_damage(subject *self, int64_t new_key, const char *words)
{
    require_error(btree_walk(&self->pages, &self->tree, HL_ROLE_IDS, &(btree_visitor){0}),
                  HL_DAMAGED, words);
    require_error(btree_put(&self->pages, &self->tree, (btree_entry){new_key, 1}), HL_DAMAGED,
                  words);
}

Test(btree, a_forged_leaf_is_reported)
{
    subject *self = subject_open(2, 4);
    only_leaf(self, 200).header->count = 1;
    require_damage(self, 1000, "count");
    only_leaf(self, 200).header->count = DENSE_SLOTS + 1;
    require_damage(self, 1000, "count");
    memset(only_leaf(self, 200).in_use, 0, DENSE_SLOTS / 8);
    require_damage(self, 1000, "count");
    btree_entry last;
    require_error(btree_last(&self->pages, &self->tree, HL_ROLE_IDS, &last), HL_DAMAGED, "count");
    only_leaf(self, 200).keys[0] = INT64_MAX - DENSE_SLOTS + 2;
    require_damage(self, 1000, "form");
    only_leaf(self, 10).header->next = 2;
    require_damage(self, 1000, "form");
    only_leaf(self, KEYED_SLOTS).keys[40] = 1000000;
    require_damage(self, KEYED_SLOTS, "order");
    only_leaf(self, 200);
    self->pages.state->format_version = 1;
    require_damage(self, 1000, "form");
    subject_close(self);
}

Test(btree, a_layer_with_consecutive_ids_takes_at_most_30_bytes_a_point)
{
    enum { POINTS = 100000 };
    hl_point *points = test_array(POINTS, sizeof *points);
    test_random random = {1};
    for (size_t i = 0; i < POINTS; i++)
        points[i] =
            (hl_point){(int64_t)i + 1, draw_between(&random, 0, 1), draw_between(&random, 0, 1)};
    test_db db = test_db_create(0);
    test_db_load(&db, "f", (point_set){points, POINTS}, NULL);
    test_db_read(&db, NULL);
    cr_assert_leq(hl_layer_describe(test_db_layer(&db, "f")).pages * 4096, 30 * POINTS);
    test_db_close(&db);
    free(points);
}
