/* Single queries, each on an empty pool. */
#include "bench/papers/lab.h"
#include "tools/cli/failure.h"
#include "tools/lab/forecast.h"
#include "tools/lab/measure.h"

#include <math.h>
#include <stdlib.h>

/* The sites of one point, and the answer that each was first given. */
typedef struct trial {
    site_list sites;
    uint64_t *digests;
    const char **answered_by;
} trial;

typedef struct totals {
    size_t queries;
    double sum[METRIC_COUNT], sig_lists, cpu_seconds;
} totals;

static void add_measurement(totals *all, const measurement *more)
{
    const hl_counters *total = &more->stats.total, *phases = more->stats.phases;
    const hl_counters *lookup = &phases[HL_PHASE_LOOKUP];
    const double cpu_seconds = more->cpu.mean * (double)more->stats.queries;
    /* The library times phases by the wall clock, so they only divide the CPU time. */
    const double to_cpu_ms = total->seconds > 0 ? 1e3 * cpu_seconds / total->seconds : 0;
    double *sum = all->sum;
    all->queries += more->stats.queries;
    all->cpu_seconds += cpu_seconds;
    all->sig_lists += (double)total->sig_lists;
    sum[CPU] += (total->seconds - lookup->seconds) * to_cpu_ms;
    sum[REQUESTS] += (double)(total->page_requests - lookup->page_requests);
    /* The lookup ends in the site's leaf, and so spares the search a read that is its own. */
    const uint64_t own_leaves = lookup->reads_by_role[HL_ROLE_FACILITIES];
    sum[READS] += (double)(total->page_reads - lookup->page_reads + own_leaves);
    sum[READS_PRUNING] += (double)own_leaves;
    for (int i = 0; i < 3; i++) {
        sum[CPU_PRUNING + i] += phases[HL_PHASE_PRUNING + i].seconds * to_cpu_ms;
        sum[READS_PRUNING + i] += (double)phases[HL_PHASE_PRUNING + i].page_reads;
    }
    sum[READS_FACILITIES] += (double)total->reads_by_role[HL_ROLE_FACILITIES];
    sum[READS_VORONOI] += (double)total->reads_by_role[HL_ROLE_VORONOI];
    sum[READS_USERS] += (double)total->reads_by_role[HL_ROLE_USERS];
    sum[RESULTS] += (double)more->stats.results;
    sum[CANDIDATES] += (double)total->candidates;
    sum[VERIFIED] += (double)total->verified;
    sum[ACCESSED] += (double)total->points_accessed;
    sum[SIG_LIST] += (double)total->sig_entries;
    sum[SIG_SCANNED] += (double)total->sig_scanned;
}

static void take_means(const totals *all, double *mean)
{
    for (int m = RESULTS; m <= ACCESSED; m++)
        mean[m] = all->sum[m] / (double)all->queries;
    mean[QUERIES_RUN] = (double)all->queries;
    if (all->sig_lists > 0 && all->sum[VERIFIED] > 0) {
        mean[SIG_LIST] = all->sum[SIG_LIST] / all->sig_lists;
        mean[SIG_SCANNED] = all->sum[SIG_SCANNED] / all->sum[VERIFIED];
    }
}

static void take_model(const hl_figures *model, double *mean)
{
    const double lookup = model->phase_reads[HL_PHASE_LOOKUP];
    const bool has_lookup = lookup > 0; /* whose last page is the site's leaf, as above */
    mean[READS] = model->page_reads - (has_lookup ? lookup - 1 : 0);
    mean[READS_PRUNING] = model->phase_reads[HL_PHASE_PRUNING] + has_lookup;
    mean[RESULTS] = model->results;
    mean[CANDIDATES] = model->candidates;
    mean[VERIFIED] = model->verified;
    mean[ACCESSED] = model->points_accessed;
    mean[AREA] = model->zone_area;
    mean[SIG_LIST] = model->sig_list;
}

static hl_site site_number(const trial *sample, size_t i)
{
    const site *where = site_at(&sample->sites, i);
    return site_to_ask(where, site_label(&sample->sites, where));
}

static bool check_answers(trial *sample, size_t first, size_t count, const uint64_t *digests,
                          const char *name)
{
    for (size_t i = first; i < first + count; i++) {
        if (!sample->answered_by[i]) {
            sample->answered_by[i] = name;
            sample->digests[i] = digests[i - first];
        } else if (sample->digests[i] != digests[i - first]) {
            return REFUSE("%s and %s disagree at facility %s", sample->answered_by[i], name,
                          site_number(sample, i).id);
        }
    }
    return true;
}

/* Takes the sites in runs that grow while there is time for them. */
static bool run_capped(measure_plan plan, const char *name, double cap, trial *sample, double *mean)
{
    enum { LONGEST_RUN = 32 };
    uint64_t digests[LONGEST_RUN];
    const size_t count = site_count(&sample->sites);
    totals all = {0};
    for (size_t run = 1; all.queries < count && (all.queries == 0 || all.cpu_seconds < cap);) {
        site_list some = sample->sites;
        some.sites.data += all.queries * sizeof(site);
        some.sites.size = run * sizeof(site);
        plan.sites = &some;
        plan.digests = digests;
        plan.pool.seed = all.queries;
        measurement measured;
        if (!measure(&plan, &measured) || !check_answers(sample, all.queries, run, digests, name))
            return false;
        add_measurement(&all, &measured);
        const double affordable = (cap / all.cpu_seconds - 1) * (double)all.queries;
        const double allowed =
            fmin(fmin(2 * (double)run, LONGEST_RUN), (double)(count - all.queries));
        run = (size_t)fmax(1, fmin(allowed, affordable));
    }
    take_means(&all, mean);
    return true;
}

static bool run_models(lab *bench, hl_query query, const trial *sample, outcome *result)
{
    forecast totals_so_far = {0};
    for (size_t i = 0; i < (size_t)result->of[MEASURED][QUERIES_RUN]; i++) {
        query.site = site_number(sample, i);
        if (!forecast_add(&totals_so_far, bench->reader, &query))
            return false;
    }
    const hl_prediction mean = forecast_mean(&totals_so_far);
    take_model(&mean.published, result->of[PUBLISHED]);
    take_model(&mean.refined, result->of[REFINED]);
    return true;
}

static bool measure_zones(lab *bench, const hl_query *query, const trial *sample, double *area)
{
    hl_zone_query asked = {
        .layer = query->layer, .k = query->k, .has_clip = true, .clip = {0, 0, 1, 1}};
    *area = 0;
    for (size_t i = 0; i < site_count(&sample->sites); i++) {
        hl_zone_result zone;
        asked.site = site_number(sample, i);
        if (!succeeded(hl_zone(bench->reader, &asked, &zone)))
            return false;
        *area += zone.area / (double)site_count(&sample->sites);
    }
    return true;
}

static bool run_build(lab *bench, const experiment *plan, size_t position, hl_build build,
                      trial *sample, outcome *results)
{
    const setting point = setting_at(plan, position, bench->scale);
    const double *value = point.value;
    measure_plan run = {.snapshot = bench->reader,
                        .query = {.kind = value[FACTOR] > 0 ? HL_RANN : HL_RKNN,
                                  .k = (uint64_t)value[K],
                                  .factor = value[FACTOR],
                                  .partitions = (uint32_t)value[PARTITIONS]},
                        .pool = {.pages = value[POOL] > 0 ? (uint64_t)value[POOL] : PAPER_POOL,
                                 .policy = HL_RANDOM},
                        .cache = CACHE_COLD};
    if (!lab_layers(bench, &point, plan->index, build, &run.query))
        return false;
    if (site_count(&sample->sites) == 0 &&
        !sample_facilities(bench->reader, run.query.layer, (uint64_t)value[QUERIES], 1,
                           &sample->sites))
        return false;
    for (size_t c = 0; c < contender_count(plan); c++) {
        const contender *runner = &plan->contenders[c];
        if (runner->skip_from > 0 && plan->values[position] >= runner->skip_from)
            continue;
        run.query.algorithm = runner->algorithm ? runner->algorithm : runner->name;
        run.query.strategy = runner->strategy;
        if (!run_capped(run, runner->name, plan->cap * bench->scale, sample,
                        results[c].of[MEASURED]) ||
            (c == 0 && plan->models && !run_models(bench, run.query, sample, &results[c])))
            return false;
    }
    return !has_chart(plan, CHART_AREA) ||
           measure_zones(bench, &run.query, sample, &results->of[MEASURED][AREA]);
}

bool run_snapshots(lab *bench, const experiment *plan, size_t position, findings *found)
{
    const size_t queries = (size_t)setting_at(plan, position, bench->scale).value[QUERIES];
    trial sample = {.digests = calloc(queries, sizeof(uint64_t)),
                    .answered_by = calloc(queries, sizeof(const char *))};
    bool done = (sample.digests && sample.answered_by) || REFUSE_MEMORY();
    for (int build = 0; done && build < BUILD_COUNT; build++)
        done =
            run_build(bench, plan, position, (hl_build)build, &sample, found->at[position][build]);
    site_list_free(&sample.sites);
    free(sample.digests);
    free(sample.answered_by);
    return done;
}
