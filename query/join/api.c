/* The join's public calls: they cut the sites into batches that fit, and give answers in order. */
#include "base/options.h"
#include "base/parallel.h"
#include "database/ordered_points.h"
#include "query/join/join.h"

enum {
    MIN_MEMORY = 1 << 20,
    DEFAULT_MEMORY = 1 << 30,
    MAX_BATCH = 1 << 22,
    AMPLE_BATCH_BYTES = 64 << 20
};

/* An answer that outgrows its slots is worked out again alone, so these decide only the speed. */
enum { SLOTS_FOR_TIES = 8, MOST_SLOTS_FOR_A_PILE = 1024, SLOTS_WITHIN_RADIUS = 256 };

static hl_status take_options(hl_join *self, const hl_join_options *given)
{
    hl_join_options *options = &self->options;
    TRY(options_copy(options, sizeof *options, given, "hl_join_options"));
    if (options->k == 0)
        return FAIL(HL_INVALID, "k must be at least 1");
    if (options->bounded && !(options->radius >= 0))
        return FAIL(HL_INVALID, "a distance must be 0 or more, not %g", options->radius);
    if (options->threads > MAX_THREADS)
        return FAIL(HL_INVALID, "a join takes at most %d threads", MAX_THREADS);
    if (options->memory != 0 && options->memory < MIN_MEMORY)
        return FAIL(HL_INVALID, "a join needs at least 1M of memory");
    options->memory = options->memory ? options->memory : DEFAULT_MEMORY;
    return join_start(self);
}

static hl_status kept_if_ok(hl_status status, hl_join **join)
{
    if (status != HL_OK) {
        hl_join_close(*join);
        *join = NULL;
    }
    return status;
}

hl_status hl_join_open(hl_reader *reader, const hl_layer *layer, const hl_join_options *options,
                       hl_join **join)
{
    *join = NULL;
    TRY(reader_owns(reader, layer));
    hl_join *self = *join = mem_zeroed(1, sizeof *self);
    if (!self)
        return HL_NO_MEMORY;
    *self = (hl_join){.metric = layer_metric(layer),
                      .facility_count = layer->tree.root.points,
                      .reader = reader,
                      .layer = layer};
    return kept_if_ok(take_options(self, options), join);
}

hl_status hl_join_open_array(const double *xy, size_t count, hl_metric metric,
                             const hl_join_options *options, hl_join **join)
{
    *join = NULL;
    if ((unsigned)metric > HL_SPHERE)
        return FAIL(HL_INVALID, "there is no metric %d", (int)metric);
    hl_join *self = *join = mem_zeroed(1, sizeof *self);
    if (!self)
        return HL_NO_MEMORY;
    *self = (hl_join){.metric = metric, .facility_count = count};
    TRY(kept_if_ok(take_options(self, options), join));
    self->progress = (job_progress){
        .report = self->options.progress, .context = self->options.context, .total = 2 * count};
    TRY(kept_if_ok(facilities_copy(&self->index, metric, xy, count, &self->progress), join));
    return kept_if_ok(join_index(self), join);
}

void hl_join_close(hl_join *join)
{
    if (join)
        join_release(join);
    mem_free(join);
}

/* The sites come from an array, or from a layer's points sorted by key. */
typedef struct site_source {
    const double *xy;
    ordered_points *sorted;
    uint64_t taken, count;
} site_source;

static hl_status take_sites(const hl_join *self, site_source *source, hl_point *sites, size_t count)
{
    for (size_t i = 0; i < count; i++, source->taken++)
        TRY(source->sorted
                ? ordered_points_next(source->sorted, &sites[i])
                : admit_array_point(self->metric, source->xy, source->taken, "site", &sites[i]));
    return HL_OK;
}

static size_t slots_for(const hl_join *self)
{
    const hl_join_options *options = &self->options;
    if (options->count_only)
        return 0;
    const uint64_t usual =
        MIN(options->k, options->bounded ? SLOTS_WITHIN_RADIUS : self->facility_count);
    return MIN(usual + (options->ties
                            ? SLOTS_FOR_TIES + MIN(self->largest_pile, MOST_SLOTS_FOR_A_PILE)
                            : 0),
               self->facility_count);
}

/* A batch takes what memory the index leaves, up to a half. One much larger than the index would be
 * no faster. */
static size_t batch_size(const hl_join *self, uint64_t sites, size_t slots)
{
    const uint64_t memory = self->options.memory,
                   index = self->facility_count * BYTES_PER_INDEXED_FACILITY;
    const uint64_t left = memory - (self->indexed && self->reader ? index : 0);
    const uint64_t bytes = MIN(MIN(memory / 2, left / 4 * 3), MAX(index, AMPLE_BATCH_BYTES));
    const uint64_t fitting = bytes / (BYTES_PER_JOINED_SITE + slots * sizeof(hl_match));
    const uint64_t batches = sites / MAX(MIN(fitting, MAX_BATCH), 1) + 1;
    return sites / batches + 1;
}

static hl_status visit_answers(hl_join *self, const hl_point *sites, size_t count,
                               const join_answers *answers, hl_answer_visitor visit, void *context)
{
    for (size_t i = 0; i < count; i++) {
        hl_result answer = {answers->counts[i], NULL, sites[i]};
        if (answers->rows)
            answer.rows = answers->rows + i * answers->slots;
        if (answers->rows && answer.count > answers->slots)
            TRY(join_answer_one(self, &sites[i], &answer.rows));
        if (!visit(context, &answer))
            return FAIL(HL_STOPPED, "stopped before the end");
    }
    return HL_OK;
}

static hl_status join_in_batches(hl_join *self, site_source *source, hl_answer_visitor visit,
                                 void *context)
{
    join_answers answers = {.slots = slots_for(self)};
    const size_t most = batch_size(self, source->count, answers.slots);
    const size_t bytes =
        most * (sizeof(hl_point) + sizeof(uint64_t) + answers.slots * sizeof(hl_match));
    hl_point *sites = mem_reserve(bytes);
    if (!sites)
        return HL_NO_MEMORY;
    answers.counts = (void *)(sites + most);
    answers.rows = self->options.count_only ? NULL : (void *)(answers.counts + most);
    hl_status status = HL_OK;
    while (status == HL_OK && source->taken < source->count) {
        const size_t count = MIN(most, source->count - source->taken);
        status = take_sites(self, source, sites, count);
        if (status == HL_OK)
            status = join_answer(self, sites, count, &answers);
        if (status == HL_OK)
            status = visit_answers(self, sites, count, &answers, visit, context);
    }
    mem_release(sites, bytes);
    return status;
}

hl_status hl_join_array(hl_join *join, const double *xy, size_t count, hl_answer_visitor visit,
                        void *context)
{
    TRY(join_prepare(join, count));
    return join_in_batches(join, &(site_source){.xy = xy, .count = count}, visit, context);
}

hl_status hl_join_nearest(hl_join *join, const double *xy, size_t count, int64_t *keys,
                          double *distances)
{
    if (join->options.ties)
        return FAIL(HL_INVALID, "hl_join_nearest has room for k rows a site, and so for no ties");
    TRY(join_prepare(join, count));
    const size_t most = batch_size(join, count, 0), k = join->options.k;
    site_source source = {.xy = xy, .count = count};
    hl_point *sites = mem_reserve(most * sizeof *sites);
    hl_status status = sites ? HL_OK : HL_NO_MEMORY;
    while (status == HL_OK && source.taken < count) {
        join_answers answers = {.slots = k};
        answers.keys = keys + source.taken * k;
        answers.distances = distances + source.taken * k;
        const size_t size = MIN(most, count - source.taken);
        status = take_sites(join, &source, sites, size);
        if (status == HL_OK)
            status = join_answer(join, sites, size, &answers);
    }
    mem_release(sites, most * sizeof *sites);
    return status;
}

hl_status hl_join_layer(hl_join *join, const hl_layer *sites, hl_answer_visitor visit,
                        void *context)
{
    hl_reader *reader = join->reader;
    if (!reader)
        return FAIL(HL_INVALID, "a join of an array has no reader for a layer of sites");
    TRY(reader_owns(reader, sites));
    TRY(layers_may_mix(join->layer, sites));
    TRY(join_prepare(join, sites->tree.root.points));
    workspace space = workspace_for_reading();
    space.memory = MIN(space.memory, MAX(join->options.memory / 16, MIN_MEMORY));
    ordered_points sorted;
    reader_phase(reader, HL_PHASE_LOOKUP);
    join->progress.total += sites->tree.root.points;
    hl_status status = layer_blame(
        sites,
        ordered_points_open(&sorted, &(tree_view){&reader->pages, &sites->tree, HL_ROLE_USERS},
                            space, &join->progress));
    reader_phase(reader, HL_PHASE_OUTPUT);
    if (status == HL_OK)
        status = join_in_batches(join, &(site_source){.sorted = &sorted, .count = sorted.count},
                                 visit, context);
    ordered_points_close(&sorted);
    return status;
}
