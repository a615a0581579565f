#include "query/influence/credit.h"

static hl_status credit_nearest(void *context, const numbered_point *users, size_t count,
                                const neighbours *found)
{
    const influence_counter *self = context;
    const uint32_t *locations = found->locations;
    const size_t length = found->count;
    const int64_t gain = self->sign * (int64_t)count;
    int64_t *counts = self->sums->counts;
    for (size_t i = 0; i < length; i++)
        counts[locations[i]] += gain;
    if (!self->weights)
        return HL_OK;
    fixed_weight weight = 0;
    for (size_t i = 0; i < count; i++)
        weight += self->weights[users[i].number];
    for (size_t i = 0; i < length; i++)
        self->sums->weights[locations[i]] += self->sign * weight;
    return HL_OK;
}

static hl_status add_discs(void *context, const numbered_point *users, size_t count,
                           const neighbours *found)
{
    influence_counter *self = context;
    for (size_t i = 0; found->count > 0 && i < count; i++)
        TRY(disc_add(&self->discs, users[i].at, found->locations[0], self->sign,
                     self->weights ? self->weights[users[i].number] : 0));
    return HL_OK;
}

void influence_counter_open(influence_counter *self, const influence_rules *rules,
                            hl_counters *counters)
{
    const bool by_factor = rules->factor > 1;
    *self = (influence_counter){
        rules,
        .search = {.cursor = {.tree = rules->tree,
                              .kernels = kernels_chosen(),
                              .counters = counters},
                   .rules = {rules->k, by_factor, rules->metric, INFINITY, INFINITY},
                   .take = by_factor ? add_discs : credit_nearest,
                   .context = self},
        .discs = {.tree = rules->tree,
                  .counters = counters,
                  .metric = rules->metric,
                  .factor = rules->factor}};
}

void influence_counter_release(influence_counter *self)
{
    nearest_search_release(&self->search);
    disc_counter_release(&self->discs);
}

hl_status credit_users(influence_counter *self, const user_batch *batch, const accumulator *sums,
                       int sign, bool with_site, bool *site_matters)
{
    self->weights = batch->weights;
    self->sums = sums;
    self->sign = sign;
    self->search.with_extra = with_site;
    self->search.extra_mattered = false;
    discs_aim(&self->discs, sums, with_site);
    TRY(nearest_search_run(&self->search, batch->users, batch->count));
    discs_credit_if_ready(&self->discs);
    *site_matters =
        self->rules->factor > 1 ? self->discs.site_matters : self->search.extra_mattered;
    return HL_OK;
}

void credit_finish(influence_counter *self)
{
    discs_credit(&self->discs);
}
