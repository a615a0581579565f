/* Single queries, each on an empty pool. */
#include "bench/papers/testbed.h"
#include "tools/batch/prediction.h"
#include "tools/cli/failure.h"
#include "tools/lab/measure.h"

#include <math.h>
#include <stdlib.h>

/* The query sites of one plotted value, and a digest of the first answer at each. */
typedef struct workload {
    site_list sites;
    uint64_t *digests;
    const char **answered_by;
} workload;

typedef struct totals {
    size_t queries;
    double sum[METRIC_COUNT], sig_lists, cpu_spent;
} totals;

static void add_measurement(totals *all, const measurement *more)
{
    const hl_counters *total = &more->stats.total, *phases = more->stats.phases;
    const hl_counters *lookup = &phases[HL_PHASE_LOOKUP];
    const double cpu_spent = more->cpu.mean * (double)more->stats.queries;
    /* The library times phases by the wall clock, so they only divide the CPU time. */
    const double to_cpu_ms = total->seconds > 0 ? 1e3 * cpu_spent / total->seconds : 0;
    double *sum = all->sum;
    all->queries += more->stats.queries;
    all->cpu_spent += cpu_spent;
    all->sig_lists += (double)total->sig_lists;
    sum[CPU] += (total->seconds - lookup->seconds) * to_cpu_ms;
    sum[REQUESTS] += (double)(total->page_requests - lookup->page_requests);
    /* The lookup reads the site's leaf, which the search would otherwise read, so it counts. */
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

static bool check_answers(workload *sample, size_t first, size_t count, const uint64_t *digests,
                          const char *name)
{
    for (size_t i = first; i < first + count; i++) {
        if (!sample->answered_by[i]) {
            sample->answered_by[i] = name;
            sample->digests[i] = digests[i - first];
        } else if (sample->digests[i] != digests[i - first]) {
            return REFUSE("%s and %s disagree at facility %s", sample->answered_by[i], name,
                          site_to_ask_at(&sample->sites, i).id);
        }
    }
    return true;
}

/* Measures the sites in batches of doubling size, until the cap on CPU time is reached. */
static bool run_capped(measure_plan plan, const char *name, double cap, workload *sample,
                       double *mean)
{
    enum { LONGEST_RUN = 32 };
    uint64_t digests[LONGEST_RUN];
    const size_t count = site_count(&sample->sites);
    totals all = {0};
    for (size_t run = 1; all.queries < count && (all.queries == 0 || all.cpu_spent < cap);) {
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
        const double affordable = (cap / all.cpu_spent - 1) * (double)all.queries;
        const double allowed =
            fmin(fmin(2 * (double)run, LONGEST_RUN), (double)(count - all.queries));
        run = (size_t)fmax(1, fmin(allowed, affordable));
    }
    take_means(&all, mean);
    return true;
}

static bool run_models(testbed *bed, hl_query query, const workload *sample, outcome *result)
{
    prediction_sum totals_so_far = {0};
    for (size_t i = 0; i < (size_t)result->of[MEASURED][QUERIES_RUN]; i++) {
        query.site = site_to_ask_at(&sample->sites, i);
        if (!prediction_add(&totals_so_far, bed->reader, &query))
            return false;
    }
    const hl_prediction mean = prediction_mean(&totals_so_far);
    take_model(&mean.published, result->of[PUBLISHED]);
    take_model(&mean.refined, result->of[REFINED]);
    return true;
}

static bool measure_zones(testbed *bed, const hl_query *query, const workload *sample, double *area)
{
    hl_zone_query asked = {
        .layer = query->layer, .k = query->k, .has_clip = true, .clip = {0, 0, 1, 1}};
    *area = 0;
    for (size_t i = 0; i < site_count(&sample->sites); i++) {
        hl_zone_result zone;
        asked.site = site_to_ask_at(&sample->sites, i);
        if (!succeeded(hl_zone(bed->reader, &asked, &zone)))
            return false;
        *area += zone.area / (double)site_count(&sample->sites);
    }
    return true;
}

static bool run_build(testbed *bed, const experiment *plan, size_t position, hl_build build,
                      workload *sample, outcome *results)
{
    const setting point = setting_at(plan, position, bed->scale);
    const double *value = point.value;
    measure_plan run = {.snapshot = bed->reader,
                        .query = {.kind = value[FACTOR] > 0 ? HL_RANN : HL_RKNN,
                                  .k = (uint64_t)value[K],
                                  .factor = value[FACTOR],
                                  .partitions = (uint32_t)value[PARTITIONS]},
                        .pool = {.pages = value[POOL] > 0 ? (uint64_t)value[POOL] : PAPER_POOL,
                                 .policy = HL_RANDOM},
                        .cache = CACHE_COLD};
    if (!testbed_layers(bed, &point, plan->index, build, &run.query))
        return false;
    if (site_count(&sample->sites) == 0 &&
        !sample_facilities(bed->reader, run.query.layer, (uint64_t)value[QUERIES], 1,
                           &sample->sites))
        return false;
    for (size_t c = 0; c < contender_count(plan); c++) {
        const contender *runner = &plan->contenders[c];
        if (runner->skip_from > 0 && plan->values[position] >= runner->skip_from)
            continue;
        run.query.algorithm = runner->algorithm ? runner->algorithm : runner->name;
        run.query.strategy = runner->strategy;
        if (!run_capped(run, runner->name, plan->cap * bed->scale, sample,
                        results[c].of[MEASURED]) ||
            (c == 0 && plan->models && !run_models(bed, run.query, sample, &results[c])))
            return false;
    }
    return !has_chart(plan, CHART_AREA) ||
           measure_zones(bed, &run.query, sample, &results->of[MEASURED][AREA]);
}

bool run_snapshots(testbed *bed, const experiment *plan, size_t position, experiment_results *found)
{
    const size_t queries = (size_t)setting_at(plan, position, bed->scale).value[QUERIES];
    workload sample = {.digests = calloc(queries, sizeof(uint64_t)),
                       .answered_by = calloc(queries, sizeof(const char *))};
    bool done = (sample.digests && sample.answered_by) || REFUSE_MEMORY();
    for (int build = 0; done && build < BUILD_COUNT; build++)
        done = run_build(bed, plan, position, (hl_build)build, &sample, found->at[position][build]);
    site_list_free(&sample.sites);
    free(sample.digests);
    free(sample.answered_by);
    return done;
}
