/* hl_influence: indexes the facilities, runs the pass, and gives the counts in id order. */
#include "base/parallel.h"
#include "query/influence/pass.h"
#include "query/join/facilities.h"
#include "query/search.h"

typedef struct influence_rows {
    hl_influence_row *rows;
    size_t bytes;
} influence_rows;

typedef struct tabulation {
    influence_pass pass;
    hl_influence_result *result;
    facility_index facilities;
    influence_rows *out;
} tabulation;

static void release_rows(void *scratch)
{
    influence_rows *self = scratch;
    mem_release(self->rows, self->bytes);
    *self = (influence_rows){0};
}

static const scratch_kind rows_kind = {sizeof(influence_rows), release_rows};

static inline void fill_row(const influence_pass *pass, hl_influence_row *row, uint32_t location,
                            int64_t own_count, fixed_weight own_weight)
{
    row->count_change = pass->changes.counts ? pass->changes.counts[location] : 0;
    row->count = (uint64_t)(pass->stored.counts[location] - own_count + row->count_change);
    if (pass->feed.weighted) {
        const fixed_weight moved = pass->changes.weights ? pass->changes.weights[location] : 0;
        row->weight =
            feed_weight_value(&pass->feed, pass->stored.weights[location] - own_weight + moved);
        row->weight_change = feed_weight_value(&pass->feed, moved);
    }
}

/* Tells each facility its location, and puts them in id order. */
static void order_facilities(void *context)
{
    const tabulation *self = context;
    const kd_tree *tree = &self->facilities.tree;
    listed_facility *listed = self->facilities.listed;
    for (uint32_t i = 0, member = 0; i < tree->location_count; i++)
        for (const uint32_t end = member + kd_multiplicity(tree, i); member < end; member++)
            listed[tree->members[member]].location = i;
    radix_sort((uint64_t *)listed, (uint64_t *)self->out->rows, tree->point_count,
               sizeof *listed / sizeof(uint64_t));
}

/* A point that is its own user is among its own nearest, and is not to count for itself. */
static void fill_some_rows(void *context, size_t part)
{
    const tabulation *self = context;
    const influence_pass *pass = &self->pass;
    const size_t count = self->facilities.count, parts = pass_threads(pass);
    for (size_t i = count * part / parts, end = count * (part + 1) / parts; i < end; i++) {
        const listed_facility *facility = &self->facilities.listed[i];
        hl_influence_row *row = &self->out->rows[i];
        *row = (hl_influence_row){
            .facility = {integer_of_word(facility->key_word), facility->x, facility->y}};
        fill_row(pass, row, facility->location, !pass->query->users,
                 pass->own_weights ? pass->own_weights[facility->number] : 0);
    }
}

static void fill_rows(tabulation *self, const search *owner)
{
    run_in_parts(pass_threads(&self->pass), fill_some_rows, self);
    *self->result = (hl_influence_result){self->out->rows,
                                          self->facilities.count,
                                          {.facility = {0, owner->site.x, owner->site.y}},
                                          self->pass.feed.blank_weights};
    fill_row(&self->pass, &self->result->site, (uint32_t)self->facilities.tree.location_count, 0,
             0);
}

static hl_status index_facilities(tabulation *self, const search *owner)
{
    influence_pass *pass = &self->pass;
    kd_tree *tree = &self->facilities.tree;
    const bool weighs_itself = owner->monochromatic && pass->query->weight;
    if (weighs_itself) {
        pass->first_number =
            mem_zeroed(owner->reader->pages.state->map.count, sizeof *pass->first_number);
        if (!pass->first_number)
            return HL_NO_MEMORY;
    }
    TRY(facilities_read(&self->facilities, &owner->facilities, pass->first_number,
                        &pass->progress));
    const size_t count = self->facilities.count;
    if (weighs_itself) {
        pass->own_weights = mem_zeroed(count + 1, sizeof *pass->own_weights);
        if (!pass->own_weights)
            return HL_NO_MEMORY;
    }
    influence_rows *out = self->out = reader_scratch(owner->reader, &rows_kind);
    if (!out)
        return HL_NO_MEMORY;
    release_rows(out);
    out->bytes = count * sizeof *out->rows;
    out->rows = mem_reserve(out->bytes);
    if (!out->rows)
        return HL_NO_MEMORY;
    _Static_assert(sizeof *out->rows >= MAX(sizeof(listed_facility), sizeof(numbered_point)),
                   "until they are filled, the rows are scratch for sorting");
    TRY(kd_tree_build(tree, (void *)out->rows, &pass->progress));
    tree->locations[tree->location_count] = (numbered_point){owner->q, 0, 1};
    return HL_OK;
}

static hl_status tabulate(search *owner)
{
    tabulation *self = owner->context;
    influence_pass *pass = &self->pass;
    const hl_influence_query *query = pass->query;
    const hl_layer *users = query->users ? query->users : query->layer;
    const uint64_t facilities = owner->facilities.tree->root.points;
    const uint64_t user_steps = STEPS_PER_USER + (query->weight ? STEPS_PER_WEIGHT : 0);
    pass->progress =
        reader_progress(owner->reader, 2 * facilities + user_steps * users->tree.root.points);
    pass->rules.metric = owner->metric;
    pass->rules.k = query->k == 0 ? 1 : MIN(query->k, facilities + 1) + owner->monochromatic;
    pass->rules.factor = owner->factor;
    search_phase(owner, HL_PHASE_SEARCH);
    TRY(feed_open(&pass->feed, owner->facilities.pages, users, query->weight, &pass->progress));
    TRY(index_facilities(self, owner));
    TRY(pass_run(pass, owner->reader, order_facilities, self));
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
    self.pass.rules.tree = &self.facilities.tree;
    const hl_status status = search_run(reader, &each, &(algorithm){"influence", .run = tabulate},
                                        &self, &(hl_result){0});
    pass_release(&self.pass);
    facilities_close(&self.facilities);
    mem_free(self.pass.first_number);
    mem_free(self.pass.own_weights);
    return status;
}
