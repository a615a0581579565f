#include "tools/lab/sweep.h"

#include "tools/cli/failure.h"
#include "tools/cli/progress.h"
#include "tools/lab/label.h"

#include <stdlib.h>

typedef struct sweeper {
    sweep *plan;
    sweep_row reference; /* the first row that ran the current query, by any algorithm */
    bool has_reference;
    uint64_t *expected, *found; /* digests, by site */
    buffer label;               /* of the present query */
    uint64_t answered, answers_each, answers_in_all;
} sweeper;

static size_t pool_count(const sweep *plan)
{
    return plan->pools.size / sizeof(hl_pool_options);
}

static const hl_pool_options *pool_at(const sweep *plan, size_t position)
{
    return (const hl_pool_options *)(const void *)plan->pools.data + position;
}

static void show_progress(void *context, measure_step step)
{
    sweeper *self = context;
    self->answered += step == STEP_ANSWERED;
    progress_show("bench", (double)self->answered / (double)self->answers_in_all, 0);
}

static void trace_with_progress(void *context, measure_step step)
{
    const sweeper *self = context;
    trace_step(self->plan->trace, step);
    show_progress(context, step);
}

bool sweep_agree(const site_list *sites, const sweep_row *first, const uint64_t *expected,
                 const sweep_row *second, const uint64_t *found)
{
    size_t at = 0;
    while (at < site_count(sites) && expected[at] == found[at])
        at++;
    if (at == site_count(sites))
        return true;
    buffer one = {0}, other = {0};
    label_query(&one, &first->query);
    label_query(&other, &second->query);
    failure_record(EXIT_FAILED,
                   "the answers at --id %s differ between '%s' and '%s'; run 'hinterland check', "
                   "and if the database is sound, report this as a bug",
                   site_label(sites, site_at(sites, at)), buffer_string(&one),
                   buffer_string(&other));
    buffer_free(&one);
    buffer_free(&other);
    return false;
}

static bool check_answers(sweeper *self, const sweep_row *row)
{
    const hl_query *asked = &self->reference.query;
    if (self->has_reference && asked->k == row->query.k && asked->factor == row->query.factor &&
        asked->radius == row->query.radius)
        return sweep_agree(&self->plan->sites, &self->reference, self->expected, row, self->found);
    self->reference = *row;
    self->has_reference = true;
    memcpy(self->expected, self->found, site_count(&self->plan->sites) * sizeof *self->found);
    return true;
}

static measure_plan plan_for(sweeper *self, const hl_query *query, size_t pool)
{
    const sweep *plan = self->plan;
    return (measure_plan){.snapshot = plan->snapshot,
                          .query = *query,
                          .sites = &plan->sites,
                          .pool = *pool_at(plan, pool),
                          .cache = plan->cache,
                          .digests = self->found,
                          .on_step = show_progress,
                          .context = self};
}

/* Traces in an extra run, so that writing the trace does not add to any row's time. Every pool
 * gets the same requests, so only the first is traced. */
static bool trace_query(sweeper *self, const hl_query *query)
{
    sweep *plan = self->plan;
    measure_plan traced = plan_for(self, query, 0);
    traced.on_step = trace_with_progress;
    trace_part part = {0};
    label_query(&part.label, query);
    buffer_format(&part.label, " --cache %s", cache_names[plan->cache]);
    label_pool(&self->label, &traced.pool, plan->cache);
    trace_begin_part(plan->trace, buffer_string(&self->label), &traced.pool);
    buffer sizes = {0};
    for (size_t i = 0; pool_count(plan) > 1 && i < pool_count(plan); i++)
        buffer_add(&sizes, &pool_at(plan, i)->pages, sizeof(uint64_t));
    const size_choice choice = {SIZES_DOUBLING, (const void *)sizes.data,
                                sizes.size / sizeof(uint64_t)};
    plan->trace->kept = &part;
    const bool done = measure(&traced, &(measurement){0}) &&
                      sizings_add(&plan->sizings, &part, plan->page_size, choice);
    plan->trace->kept = NULL;
    trace_part_free(&part);
    buffer_free(&sizes);
    return done;
}

static bool run_query(sweeper *self, const hl_query *query)
{
    sweep *plan = self->plan;
    self->label.size = 0;
    label_query(&self->label, query);
    hl_prediction predicted = {0};
    for (size_t i = 0; i < pool_count(plan); i++) {
        sweep_row row = {.query = *query, .pool = *pool_at(plan, i)};
        measure_plan one = plan_for(self, query, i);
        one.predict = i == 0;
        if (!measure(&one, &row.measured)) {
            if (row.measured.unsupported)
                note("skipped %s: %s", buffer_string(&self->label), last_failure()->message);
            return row.measured.unsupported;
        }
        if (one.predict)
            predicted = row.measured.predicted;
        row.measured.predicted = predicted;
        if (!check_answers(self, &row))
            return false;
        buffer_add(&plan->rows, &row, sizeof row);
    }
    return !plan->trace || trace_query(self, query);
}

bool sweep_run(sweep *plan)
{
    const hl_query *queries = (const void *)plan->queries.data;
    const size_t sites = site_count(&plan->sites), count = plan->queries.size / sizeof *queries;
    uint64_t *digests = calloc(sites + 1, 2 * sizeof *digests);
    if (!digests)
        return REFUSE_MEMORY();
    sweeper self = {.plan = plan, .expected = digests, .found = digests + sites};
    self.answers_each =
        sites * (plan->cache == CACHE_WARM ? 2 : 1) * (pool_count(plan) + (plan->trace != NULL));
    self.answers_in_all = self.answers_each * count;
    bool ran = true;
    for (size_t i = 0; ran && i < count; i++) {
        self.answered = i * self.answers_each;
        ran = run_query(&self, &queries[i]);
    }
    free(digests);
    buffer_free(&self.label);
    if (ran && (plan->rows.failed || plan->queries.failed || plan->pools.failed))
        return REFUSE_MEMORY();
    return ran && (plan->rows.size > 0 ||
                   REFUSE("every setting was skipped; choose another --algo, such as auto"));
}

void sweep_free(sweep *plan)
{
    site_list_free(&plan->sites);
    buffer_free(&plan->queries);
    buffer_free(&plan->pools);
    buffer_free(&plan->rows);
    sizings_free(&plan->sizings);
}
