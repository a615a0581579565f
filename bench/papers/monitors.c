/* Continuous queries: each algorithm follows the same traffic. */
#include "base/clock.h"
#include "bench/papers/points.h"
#include "bench/papers/testbed.h"
#include "tools/cli/failure.h"
#include "tools/lab/measure.h"

typedef struct monitor_run {
    hl_monitor *monitor;
    traffic *flow;
    bool safe_zones;
    uint64_t digest; /* of all events so far */
} monitor_run;

/* Adds the monitor's milliseconds, and not the traffic's, to *spent. */
static bool tick(monitor_run *run, double *spent)
{
    const hl_point *moves;
    const size_t move_count = traffic_tick(run->flow, &moves);
    const double start = cpu_seconds();
    for (size_t i = 0; i < move_count; i++)
        if (!succeeded(hl_monitor_move(run->monitor, moves[i].key, moves[i].x, moves[i].y)))
            return false;
    const hl_safe_zone *zones;
    const hl_event *events;
    size_t count;
    if ((run->safe_zones && !succeeded(hl_monitor_new_zones(run->monitor, &zones, &count))) ||
        !succeeded(hl_monitor_tick(run->monitor, &events, &count)))
        return false;
    *spent += 1e3 * (cpu_seconds() - start);
    run->digest = digest_add(run->digest, count);
    for (size_t i = 0; i < count; i++) {
        run->digest = digest_add(run->digest, 2 * (uint64_t)events[i].query + events[i].enter);
        run->digest = digest_add(run->digest, (uint64_t)events[i].user);
    }
    return true;
}

static bool watch_all(monitor_run *run, const site_list *sites)
{
    for (size_t i = 0; i < site_count(sites); i++) {
        if (!succeeded(hl_monitor_watch(run->monitor, (int64_t)i, site_to_ask_at(sites, i))))
            return false;
    }
    return true;
}

static bool follow(monitor_run *run, double ticks, double *mean)
{
    const hl_monitor_stats before = hl_monitor_describe(run->monitor);
    double spent = 0;
    for (int i = 0; i < (int)ticks; i++)
        if (!tick(run, &spent))
            return false;
    const hl_monitor_stats after = hl_monitor_describe(run->monitor);
    mean[QUERIES_RUN] = (double)after.queries;
    mean[TICK] = spent / ticks;
    mean[EVENTS] = (double)(after.events - before.events) / ticks;
    if (run->safe_zones)
        mean[UPDATES] = (double)((after.moves - after.moves_within_zone) -
                                 (before.moves - before.moves_within_zone)) /
                        ticks;
    return true;
}

static bool run_one(testbed *bed, const setting *point, const hl_query *query,
                    const site_list *sites, uint64_t *digest, double *mean)
{
    const double *value = point->value;
    monitor_run run = {
        .safe_zones = value[FACTOR] > 0,
        .flow = points_drive(point->users, (size_t)value[USERS], value[SPEED], value[MOBILITY])};
    if (!run.flow)
        return false;
    const hl_monitor_options options = {.k = (uint64_t)value[K],
                                        .factor = value[FACTOR],
                                        .algorithm = query->algorithm,
                                        .safe_zones = run.safe_zones};
    const double start = cpu_seconds();
    bool done = succeeded(hl_monitor_open(bed->reader, query->layer, &options, &run.monitor)) &&
                watch_all(&run, sites);
    mean[SET_UP] = 1e3 * (cpu_seconds() - start);
    done = done && tick(&run, &mean[SET_UP]) && follow(&run, value[TICKS], mean);
    *digest = run.digest;
    if (run.monitor)
        hl_monitor_close(run.monitor);
    traffic_close(run.flow);
    return done;
}

bool run_monitors(testbed *bed, const experiment *plan, size_t position, experiment_results *found)
{
    const setting point = setting_at(plan, position, bed->scale);
    hl_query query = {0};
    site_list sites = {0};
    uint64_t digests[MOST_CONTENDERS];
    bool done =
        testbed_layers(bed, &point, plan->index, HL_BUILD_BULK, &query) &&
        sample_facilities(bed->reader, query.layer, (uint64_t)point.value[QUERIES], 1, &sites);
    for (size_t c = 0; done && c < contender_count(plan); c++) {
        query.algorithm = plan->contenders[c].name;
        done = run_one(bed, &point, &query, &sites, &digests[c],
                       found->at[position][0][c].of[MEASURED]) &&
               (digests[c] == digests[0] || REFUSE("%s and %s give different events",
                                                   plan->contenders[0].name, query.algorithm));
    }
    site_list_free(&sites);
    return done;
}
