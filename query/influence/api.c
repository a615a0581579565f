/* hl_influence: numbers the facilities, runs the pass, and gives the counts in id order. */
#include "base/parallel.h"
#include "query/influence/pass.h"
#include "query/search.h"
#include "rstar/walk.h"

typedef struct listed_facility {
    uint64_t key_word, number;
    double x, y;
} listed_facility;

typedef struct influence_rows {
    hl_influence_row *rows;
    size_t bytes;
} influence_rows;

typedef struct tabulation {
    influence_pass pass;
    hl_influence_result *result;
    uint64_t *first_number;
    size_t page_count;
    uint64_t numbered;
    const tree_view *facilities;
    listed_facility *listed;
    influence_rows *out;
} tabulation;

static void release_rows(void *scratch)
{
    influence_rows *self = scratch;
    mem_release(self->rows, self->bytes);
    *self = (influence_rows){0};
}

static const scratch_kind rows_kind = {sizeof(influence_rows), release_rows};

static bool number_leaf(void *context, const node *inner, size_t i)
{
    tabulation *self = context;
    if (inner->level == 1 && inner->children[i] < self->page_count) {
        self->first_number[inner->children[i]] = self->numbered;
        self->numbered += MIN(inner->counts[i], UINT16_MAX);
    }
    return inner->level > 1;
}

static hl_status number_facilities(tabulation *self, const tree_view *facilities)
{
    const tree_root *root = &facilities->tree->root;
    self->page_count = facilities->pages->state->map.count;
    self->first_number = mem_zeroed(self->page_count, sizeof *self->first_number);
    if (!self->first_number)
        return HL_NO_MEMORY;
    self->numbered = root->height == 1 ? MIN(root->points, UINT16_MAX) : 0;
    TRY(tree_walk(facilities, &(tree_visitor){.enter = number_leaf, .context = self}));
    return self->numbered == root->points
               ? HL_OK
               : PAGE_DAMAGED(root->page, "its tree's counts do not add up");
}

static hl_status list_leaf(void *context, const node *leaf)
{
    tabulation *self = context;
    if (self->numbered != self->first_number[leaf->page] ||
        self->numbered + leaf->boxes.count > self->pass.rules.facility_count)
        return PAGE_DAMAGED(leaf->page, "the count stored for it is not that of its points");
    for (size_t i = 0; i < leaf->boxes.count; i++, self->numbered++) {
        const stored_point point = node_point(leaf, i);
        self->listed[self->numbered] =
            (listed_facility){word_of_integer(point.key), self->numbered, point.x, point.y};
    }
    return HL_OK;
}

static inline void fill_row(const influence_pass *pass, hl_influence_row *row, uint64_t number)
{
    row->count_change = pass->changes.counts ? pass->changes.counts[number] : 0;
    row->count = (uint64_t)(pass->stored.counts[number] + row->count_change);
    if (pass->feed.weighted) {
        const fixed_weight moved = pass->changes.weights ? pass->changes.weights[number] : 0;
        row->weight = feed_weight_value(&pass->feed, pass->stored.weights[number] + moved);
        row->weight_change = feed_weight_value(&pass->feed, moved);
    }
}

/* Puts the facilities in id order. Until the pass ends, a row's count is its facility's number. */
static hl_status order_rows(void *context)
{
    tabulation *self = context;
    const size_t count = self->pass.rules.facility_count;
    influence_rows *out = self->out;
    release_rows(out);
    out->bytes = count * sizeof *out->rows;
    out->rows = mem_reserve(out->bytes);
    self->listed = mem_reserve(count * sizeof *self->listed);
    if (!out->rows || !self->listed)
        return HL_NO_MEMORY;
    self->numbered = 0;
    TRY(tree_walk(self->facilities, &(tree_visitor){.leaf = list_leaf, .context = self}));
    _Static_assert(sizeof *out->rows >= sizeof *self->listed, "the rows are the sort's scratch");
    radix_sort((uint64_t *)self->listed, (uint64_t *)out->rows, count,
               sizeof *self->listed / sizeof(uint64_t));
    for (size_t i = 0; i < count; i++) {
        const listed_facility *facility = &self->listed[i];
        out->rows[i] = (hl_influence_row){
            .facility = {integer_of_word(facility->key_word), facility->x, facility->y},
            .count = facility->number};
    }
    return HL_OK;
}

static void fill_some_rows(void *context, size_t part)
{
    const tabulation *self = context;
    const size_t count = self->pass.rules.facility_count, parts = pass_threads(&self->pass);
    hl_influence_row *rows = self->out->rows;
    for (size_t i = count * part / parts, end = count * (part + 1) / parts; i < end; i++)
        fill_row(&self->pass, &rows[i], rows[i].count);
}

static void fill_rows(tabulation *self, const search *owner)
{
    const size_t count = self->pass.rules.facility_count;
    run_in_parts(pass_threads(&self->pass), fill_some_rows, self);
    *self->result = (hl_influence_result){self->out->rows,
                                          count,
                                          {.facility = {0, owner->site.x, owner->site.y}},
                                          self->pass.feed.blank_weights};
    fill_row(&self->pass, &self->result->site, count);
}

static hl_status tabulate(search *owner)
{
    tabulation *self = owner->context;
    const hl_influence_query *query = self->pass.query;
    const uint64_t facilities = owner->facilities.tree->root.points;
    search_phase(owner, HL_PHASE_SEARCH);
    TRY(number_facilities(self, &owner->facilities));
    const uint64_t k = query->k == 0 ? 1 : MIN(query->k, facilities + 1) + owner->monochromatic;
    self->pass.rules = (influence_rules){owner->metric,      k,          owner->factor,
                                         self->first_number, facilities, owner->q};
    TRY(feed_open(&self->pass.feed, owner->facilities.pages,
                  query->users ? query->users : query->layer, query->weight));
    self->facilities = &owner->facilities;
    self->out = reader_scratch(owner->reader, &rows_kind);
    if (!self->out)
        return HL_NO_MEMORY;
    TRY(pass_run(&self->pass, owner->reader, order_rows, self));
    owner->count = facilities;
    fill_rows(self, owner);
    return HL_OK;
}

hl_status hl_influence(hl_reader *reader, const hl_influence_query *query,
                       hl_influence_result *result)
{
    *result = (hl_influence_result){0};
    if ((query->k == 0) == (query->factor == 0))
        return FAIL(HL_INVALID, "influence takes either k, which must be at least 1, or a factor");
    if (query->threads > MAX_THREADS)
        return FAIL(HL_INVALID, "influence takes at most %d threads", MAX_THREADS);
    const hl_query each = {
        .kind = query->k > 0 ? HL_RKNN : HL_RANN,
        .layer = query->layer,
        .users = query->users,
        .site = {.x = query->has_site ? query->x : 0, .y = query->has_site ? query->y : 0},
        .k = query->k,
        .factor = query->factor,
        .count_only = true};
    tabulation self = {.pass.query = query, .result = result};
    const hl_status status = search_run(reader, &each, &(algorithm){"influence", .run = tabulate},
                                        &self, &(hl_result){0});
    mem_release(self.listed, self.pass.rules.facility_count * sizeof *self.listed);
    pass_release(&self.pass);
    mem_free(self.first_number);
    return status;
}
