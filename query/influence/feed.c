#include "query/influence/feed.h"

#include <errno.h>
#include <locale.h>
#include <stdlib.h>
#include <strings.h>

#include "database/records/fields.h"
#include "rstar/walk.h"

enum { RECORD_WORDS = 3, LONGEST_NUMBER = 400, FIXED_BITS = 125 };

typedef struct weight_reader {
    user_feed *feed;
    pager *pages;
    const hl_layer *users;
    size_t column;
    locale_t plain;
    double largest;
    field_reader fields;
    ARRAY(positioned) by_key;
    ARRAY(hl_point) points;
} weight_reader;

static bool is_blank(const char *text)
{
    static const char *const spellings[] = {"", "NA", "N/A", "NULL"};
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        if (strcasecmp(text, spellings[i]) == 0)
            return true;
    return false;
}

/* A comma is a decimal mark, except where it could as well separate thousands, as in 1,234. */
static bool parse_weight(const weight_reader *self, const char *text, double *weight)
{
    char number[LONGEST_NUMBER + 1], *end;
    const size_t length = strlen(text), whole = strcspn(text, ",");
    if (length > LONGEST_NUMBER || strspn(text, "0123456789+-.,eE") < length)
        return false;
    memcpy(number, text, length + 1);
    if (whole < length) {
        const size_t sign = *text == '-' || *text == '+';
        if (length - whole == 4 && whole - sign <= 3 && text[sign] != '0')
            return false;
        number[whole] = '.';
    }
    *weight = strtod_l(number, &end, self->plain);
    return *end == '\0' && fabs(*weight) <= 1e250;
}

static hl_status refuse_weight(const weight_reader *self, int64_t key, const char *text)
{
    const hl_layer *users = self->users;
    char digits[INTEGER_TEXT_BYTES];
    byte_span id = {(const uint8_t *)digits, id_format(key, digits)};
    record_finder ids = record_finder_make(self->pages, users);
    hl_status status = users->text_ids ? record_find(&ids, key, 1, &id) : HL_OK;
    if (status == HL_OK)
        status = FAIL(
            HL_INVALID,
            "layer %s, id %.200s: '%.60s' in column %s is not a plain number such as 1234 or 12.5",
            users->name, (const char *)id.bytes, text, users->columns[self->column]);
    record_finder_release(&ids);
    return status;
}

static hl_status add_weight(weight_reader *self, uint64_t leaf, int64_t key, const char *text)
{
    double weight = 0;
    if (is_blank(text))
        self->feed->blank_weights++;
    else if (!parse_weight(self, text, &weight))
        return refuse_weight(self, key, text);
    TRY(progress_add(self->feed->progress, STEPS_PER_WEIGHT));
    self->largest = greater(self->largest, fabs(weight));
    return sorter_add(self->feed->sorted,
                      (const uint64_t[]){leaf, (uint64_t)key, word_of_double(weight)});
}

/* For format 1, whose records come in order of their keys. */
static hl_status read_weight(void *context, int64_t key, byte_span record)
{
    weight_reader *self = context;
    const hl_layer *users = self->users;
    const char *text = "";
    uint64_t leaf;
    bool found;
    TRY(btree_get(self->pages, &users->ids, key, HL_ROLE_IDS, &leaf, &found));
    if (!found || !record_fits(users, record))
        return FAIL(HL_DAMAGED,
                    "a record does not fit the id index or the columns; restore a backup");
    for (size_t i = 0; i <= self->column + users->text_ids; i++)
        (void)bytes_take_text(&record, &text);
    return add_weight(self, leaf, key, text);
}

static hl_status read_leaf_weights(void *context, const node *leaf)
{
    weight_reader *self = context;
    const size_t count = leaf->boxes.count, field = self->users->text_ids + self->column;
    const page_id page = leaf->page;
    TRY(ARRAY_RESERVE(self->points, count));
    TRY(ARRAY_RESERVE(self->by_key, 2 * count));
    for (size_t i = 0; i < count; i++) {
        const stored_point point = node_point(leaf, i);
        self->points.items[i] = (hl_point){point.key, point.x, point.y};
        self->by_key.items[i] = (positioned){position_of_key(point.key), i};
    }
    positions_sort(self->by_key.items, count);
    const hl_status status = fields_read(&self->fields, self->pages,
                                         &(field_request){self->users, self->points.items, count,
                                                          .fields = &field, .field_count = 1});
    TRY(status == HL_NOT_FOUND ? PAGE_DAMAGED(page, "the id index lacks a point of it") : status);
    for (const positioned *user = self->by_key.items; user < self->by_key.items + count; user++)
        TRY(add_weight(self, page, position_key(user->at), field_text(&self->fields, user->value)));
    return HL_OK;
}

static hl_status read_weights(weight_reader *self)
{
    if (!records_lie_by_place(self->users))
        return records_walk(self->pages, &self->users->records,
                            &(record_visitor){.record = read_weight, .context = self});
    const hl_status status = tree_walk(&(tree_view){self->pages, &self->users->tree, HL_ROLE_USERS},
                                       &(tree_visitor){.leaf = read_leaf_weights, .context = self});
    field_reader_release(&self->fields);
    mem_free(self->by_key.items);
    mem_free(self->points.items);
    return status;
}

static hl_status find_column(const hl_layer *users, const char *name, size_t *column)
{
    int (*const comparisons[])(const char *, const char *) = {strcmp, strcasecmp};
    for (size_t i = 0; i < COUNT_OF(comparisons); i++)
        for (*column = 0; *column < users->column_count; ++*column)
            if (comparisons[i](users->columns[*column], name) == 0)
                return HL_OK;
    return FAIL(HL_NOT_FOUND, "layer %s has no column %s; info lists its columns", users->name,
                name);
}

static hl_status sort_weights(user_feed *self, pager *pages, const hl_layer *users,
                              const char *column)
{
    weight_reader reader = {self, pages, users, .largest = 0};
    TRY(find_column(users, column, &reader.column));
    reader.plain = newlocale(LC_NUMERIC_MASK, "C", (locale_t)0);
    if (!reader.plain)
        return FAIL(HL_NO_MEMORY, "out of memory for reading numbers");
    const hl_status status = read_weights(&reader);
    freelocale(reader.plain);
    /* The smallest unit at which the sum of all weights still fits. */
    (void)frexp(reader.largest * ((double)users->tree.root.points + 1), &self->exponent);
    self->exponent -= FIXED_BITS;
    return status;
}

typedef struct leaf_lister {
    sorter *sorted;
    hl_status status;
} leaf_lister;

static bool list_leaf(void *context, const node *inner, size_t i)
{
    leaf_lister *self = context;
    if (inner->level == 1 && self->status == HL_OK)
        self->status = sorter_add(self->sorted, (const uint64_t[RECORD_WORDS]){inner->children[i]});
    return inner->level > 1;
}

static hl_status sort_leaves(const user_feed *self, pager *pages, const rtree *users)
{
    if (users->root.height == 1)
        return sorter_add(self->sorted, (const uint64_t[RECORD_WORDS]){users->root.page});
    leaf_lister lister = {self->sorted, HL_OK};
    TRY(tree_walk(&(tree_view){pages, users, HL_ROLE_USERS},
                  &(tree_visitor){.enter = list_leaf, .context = &lister}));
    return lister.status;
}

hl_status feed_open(user_feed *self, pager *pages, const hl_layer *users, const char *column,
                    job_progress *progress)
{
    *self = (user_feed){.weighted = column != NULL, .progress = progress};
    TRY(sorter_open(workspace_for_reading(), RECORD_WORDS, &self->sorted));
    TRY(layer_blame(users, column ? sort_weights(self, pages, users, column)
                                  : sort_leaves(self, pages, &users->tree)));
    return sorter_next(self->sorted, &self->next);
}

hl_status feed_next(user_feed *self, leaf_job *job)
{
    job->page = self->next ? (page_id)self->next[0] : NO_PAGE;
    job->weights.count = 0;
    while (self->next && (page_id)self->next[0] == job->page) {
        if (self->weighted) {
            const double units = ldexp(double_of_word(self->next[2]), -self->exponent);
            TRY(ARRAY_PUSH(job->weights,
                           (keyed_weight){(int64_t)self->next[1], (fixed_weight)units}));
        }
        TRY(sorter_next(self->sorted, &self->next));
    }
    return HL_OK;
}

void feed_close(user_feed *self)
{
    sorter_close(self->sorted);
    *self = (user_feed){0};
}

hl_status job_weight(const leaf_job *job, int64_t key, fixed_weight *weight)
{
    const keyed_weight *found = job->weights.items;
    for (size_t span = job->weights.count; span > 1; span -= span / 2)
        found += found[span / 2].key <= key ? span / 2 : 0;
    if (found->key != key)
        return PAGE_DAMAGED(job->page, "it has a point that the id index puts elsewhere");
    *weight = found->weight;
    return HL_OK;
}
