/* hl_run: checks a query, finds its site, and hands it to the algorithm that it names. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "database/lookup.h"
#include "query/search.h"

static const algorithm *table_of(hl_query_kind kind)
{
    static const algorithm *const tables[] = {[HL_KNN] = knn_algorithms,
                                              [HL_RANGE] = range_algorithms,
                                              [HL_BOX] = box_algorithms,
                                              [HL_RKNN] = rknn_algorithms,
                                              [HL_RANN] = rann_algorithms};
    return (unsigned)kind < COUNT_OF(tables) ? tables[kind] : NULL;
}

const char *hl_algorithm_name(hl_query_kind kind, size_t position)
{
    const algorithm *row = table_of(kind);
    for (; row && row->name; row++)
        if (position-- == 0)
            return row->name;
    return NULL;
}

static hl_status choose_algorithm(const hl_query *query, const algorithm **chosen)
{
    const algorithm *rows = table_of(query->kind);
    if (!rows)
        return FAIL(HL_INVALID, "there is no kind of query %d", (int)query->kind);
    for (*chosen = rows; (*chosen)->name; ++*chosen)
        if (!query->algorithm || strcmp((*chosen)->name, query->algorithm) == 0)
            return HL_OK;
    char known[256] = "";
    for (size_t i = 0, used = 0; rows[i].name && used < sizeof known; i++)
        used += (size_t)snprintf(known + used, sizeof known - used, "%s%s", i > 0 ? ", " : "",
                                 rows[i].name);
    return FAIL(HL_INVALID, "there is no algorithm %s for this query; choose from %s",
                query->algorithm, known);
}

static bool is_reverse(const hl_query *query)
{
    return query->kind == HL_RKNN || query->kind == HL_RANN;
}

static hl_status take_layers(search *self)
{
    const hl_query *query = self->query;
    const hl_layer *users = is_reverse(query) ? query->users : NULL;
    pager *pages = &self->reader->pages;
    TRY(reader_owns(self->reader, query->layer));
    self->metric = layer_metric(query->layer);
    self->users = self->facilities = (tree_view){pages, &query->layer->tree, HL_ROLE_FACILITIES};
    self->monochromatic = !users;
    if (!users)
        return query->kind == HL_RANN ? FAIL(HL_INVALID, "RANN needs a layer of users") : HL_OK;
    TRY(reader_owns(self->reader, users));
    TRY(layers_may_mix(query->layer, users));
    self->users = (tree_view){pages, &users->tree, HL_ROLE_USERS};
    return HL_OK;
}

static hl_status take_parameters(search *self)
{
    const hl_query *query = self->query;
    if ((query->kind == HL_KNN || query->kind == HL_RKNN) && query->k == 0)
        return FAIL(HL_INVALID, "k must be at least 1");
    const uint64_t facilities = query->layer->tree.root.points;
    self->limit = query->k > facilities ? facilities + 1 : query->k + self->monochromatic;
    self->factor = 1;
    if (query->kind == HL_RANN) {
        if (!(query->factor >= 1 && query->factor <= HL_MAX_FACTOR))
            return FAIL(HL_INVALID, "the factor must be from 1 to %g, not %g", HL_MAX_FACTOR,
                        query->factor);
        self->factor = query->factor;
        self->limit = 1;
    }
    self->radius = INFINITY;
    if (query->kind == HL_RANGE || (query->kind == HL_KNN && query->bounded)) {
        if (!(query->radius >= 0))
            return FAIL(HL_INVALID, "a distance must be 0 or more, not %g", query->radius);
        self->radius = metric_radius(self->metric, query->radius);
    }
    /* kNN needs its rows to know which are the nearest. */
    self->counts_only = query->count_only && query->kind != HL_KNN;
    return HL_OK;
}

static hl_status place_site(search *self, double x, double y)
{
    TRY(metric_admit(self->metric, &x, &y));
    self->site = (stored_point){metric_position(self->metric, x, y), x, y, 0};
    return HL_OK;
}

static hl_status place_at_centre(search *self)
{
    hl_box area = self->query->box;
    TRY(metric_admit(self->metric, &area.x0, &area.y0));
    TRY(metric_admit(self->metric, &area.x1, &area.y1));
    const int wraps = metric_wraps(self->metric, area.x0, area.x1);
    if ((area.x0 > area.x1 && wraps == 0) || area.y0 > area.y1)
        return FAIL(HL_INVALID, "a box goes from its lower left corner to its upper right one");
    double x = (area.x0 + area.x1) / 2;
    if (wraps == 1)
        x += x > 0 ? -180 : 180;
    return place_site(self, x, (area.y0 + area.y1) / 2);
}

static hl_status find_site(search *self)
{
    const hl_query *query = self->query;
    if (query->kind == HL_BOX)
        return place_at_centre(self);
    if (query->site.kind == HL_SITE_AT)
        return place_site(self, query->site.x, query->site.y);
    int64_t key = query->site.key;
    node leaf;
    size_t slot;
    search_phase(self, HL_PHASE_LOOKUP);
    if (query->site.kind == HL_SITE_ID)
        TRY(key_of_id(&self->reader->pages, query->layer, query->site.id, &key));
    else if (query->site.kind != HL_SITE_KEY)
        return FAIL(HL_INVALID, "there is no kind of site %d", (int)query->site.kind);
    TRY(locate_key(&self->reader->pages, query->layer, key, &leaf, &slot));
    self->site = node_point(&leaf, slot);
    self->site_link = query->layer->index == HL_VORTREE ? leaf.links[slot] : 0;
    self->skips_site = self->monochromatic && query->kind != HL_RANGE;
    return HL_OK;
}

static hl_status check_fit(const search *self, const algorithm *chosen)
{
    const hl_query *query = self->query;
    if (chosen->planar && self->metric != HL_PLANE)
        return FAIL(HL_UNSUPPORTED,
                    "%s is a planar algorithm and layer %s is on the sphere; use auto, or load it "
                    "with the `metric` option set to plane",
                    chosen->name, query->layer->name);
    const hl_layer *const layers[] = {query->layer,
                                      self->monochromatic ? query->layer : query->users};
    for (unsigned i = 0; i < MIN(chosen->vortrees, COUNT_OF(layers)); i++)
        if (layers[i]->index != HL_VORTREE)
            return FAIL(HL_UNSUPPORTED,
                        "%s needs a VoR-tree, and layer %s has none; load it with the `index` "
                        "option set to vortree",
                        chosen->name, layers[i]->name);
    if (chosen->largest_k > 0 && query->k > chosen->largest_k &&
        self->limit <= query->layer->tree.root.points)
        return FAIL(HL_UNSUPPORTED,
                    "%s takes k up to %" PRIu64 ", not %" PRIu64
                    "; RkNN with the `algorithm` option set to auto has no limit",
                    chosen->name, chosen->largest_k, query->k);
    return HL_OK;
}

static hl_status run(search *self, const algorithm *chosen, hl_result *result)
{
    TRY(take_layers(self));
    TRY(take_parameters(self));
    TRY(check_fit(self, chosen));
    TRY(find_site(self));
    self->q = self->site.at;
    TRY(answer_start(self));
    search_phase(self, is_reverse(self->query) ? HL_PHASE_PRUNING : HL_PHASE_SEARCH);
    TRY(chosen->run(self));
    return answer_finish(self, result);
}

/* The papers' algorithms are there to be measured, so they read on demand. */
static ahead_rule rule_for(const algorithm *chosen)
{
    if (strcmp(chosen->name, "auto") == 0)
        return AHEAD_EXPECTED;
    return strcmp(chosen->name, "influence") == 0 ? AHEAD_SCANNING : AHEAD_NOTHING;
}

hl_status search_run(hl_reader *reader, const hl_query *query, const algorithm *chosen,
                     void *context, hl_result *result)
{
    search self = {.reader = reader, .query = query, .context = context};
    const ahead_rule rule = reader->pages.ahead.rule;
    reader->pages.ahead.rule = rule_for(chosen);
    const hl_status status = run(&self, chosen, result);
    reader->pages.ahead.rule = rule;
    reader_phase(reader, HL_PHASE_OUTPUT);
    if (status == HL_OK) {
        reader->queries++;
        reader->results += result->count;
        return HL_OK;
    }
    *result = (hl_result){0};
    if (status == HL_DAMAGED && !self.monochromatic)
        return FAIL(status, "layer %s or %s: %s", query->layer->name, query->users->name,
                    hl_last_error());
    return layer_blame(query->layer, status);
}

hl_status hl_run(hl_reader *reader, const hl_query *query, hl_result *result)
{
    const algorithm *chosen;
    *result = (hl_result){0};
    TRY(choose_algorithm(query, &chosen));
    return search_run(reader, query, chosen, NULL, result);
}
