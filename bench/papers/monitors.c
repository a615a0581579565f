/* Continuous queries: each algorithm follows the same traffic. */
#include "base/random.h"
#include "bench/papers/lab.h"
#include "bench/papers/points.h"
#include "tools/cli/failure.h"

#include <time.h>

typedef struct session {
    hl_monitor *monitor;
    traffic *flow;
    bool safe_zones;
    uint64_t digest; /* of all events so far */
} session;

static double cpu_ms(void)
{
    struct timespec time;
    (void)clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec * 1e3 + (double)time.tv_nsec * 1e-6;
}

static void mix(uint64_t *digest, uint64_t value)
{
    *digest = random_bits(&(random_source){*digest ^ value});
}

/* Adds the monitor's time, and not the traffic's, to *spent. */
static bool tick(session *run, double *spent)
{
    const hl_point *moves;
    const size_t move_count = traffic_tick(run->flow, &moves);
    const double start = cpu_ms();
    for (size_t i = 0; i < move_count; i++)
        if (!succeeded(hl_monitor_move(run->monitor, moves[i].key, moves[i].x, moves[i].y)))
            return false;
    const hl_safe_zone *zones;
    const hl_event *events;
    size_t count;
    if ((run->safe_zones && !succeeded(hl_monitor_new_zones(run->monitor, &zones, &count))) ||
        !succeeded(hl_monitor_tick(run->monitor, &events, &count)))
        return false;
    *spent += cpu_ms() - start;
    mix(&run->digest, count);
    for (size_t i = 0; i < count; i++) {
        mix(&run->digest, 2 * (uint64_t)events[i].query + events[i].enter);
        mix(&run->digest, (uint64_t)events[i].user);
    }
    return true;
}

static bool watch_all(session *run, const site_list *sites)
{
    for (size_t i = 0; i < site_count(sites); i++) {
        const site *where = site_at(sites, i);
        if (!succeeded(hl_monitor_watch(run->monitor, (int64_t)i,
                                        site_to_ask(where, site_label(sites, where)))))
            return false;
    }
    return true;
}

static bool follow(session *run, double ticks, double *mean)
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

static bool run_one(lab *bench, const setting *point, const hl_query *query, const site_list *sites,
                    uint64_t *digest, double *mean)
{
    const double *value = point->value;
    session run = {.safe_zones = value[FACTOR] > 0,
                   .flow = points_drive(bench->data, point->users, (size_t)value[USERS],
                                        value[SPEED], value[MOBILITY])};
    if (!run.flow)
        return false;
    const hl_monitor_options options = {.k = (uint64_t)value[K],
                                        .factor = value[FACTOR],
                                        .algorithm = query->algorithm,
                                        .safe_zones = run.safe_zones};
    const double start = cpu_ms();
    bool done = succeeded(hl_monitor_open(bench->reader, query->layer, &options, &run.monitor)) &&
                watch_all(&run, sites);
    mean[SET_UP] = cpu_ms() - start;
    done = done && tick(&run, &mean[SET_UP]) && follow(&run, value[TICKS], mean);
    *digest = run.digest;
    if (run.monitor)
        hl_monitor_close(run.monitor);
    traffic_close(run.flow);
    return done;
}

bool run_monitors(lab *bench, const experiment *plan, size_t position, findings *found)
{
    const setting point = setting_at(plan, position, bench->scale);
    hl_query query = {0};
    site_list sites = {0};
    uint64_t digests[MOST_CONTENDERS];
    bool done =
        lab_layers(bench, &point, plan->index, HL_BUILD_BULK, &query) &&
        sample_facilities(bench->reader, query.layer, (uint64_t)point.value[QUERIES], 1, &sites);
    for (size_t c = 0; done && c < contender_count(plan); c++) {
        query.algorithm = plan->contenders[c].name;
        done = run_one(bench, &point, &query, &sites, &digests[c],
                       found->at[position][0][c].of[MEASURED]) &&
               (digests[c] == digests[0] || REFUSE("%s and %s give different events",
                                                   plan->contenders[0].name, query.algorithm));
    }
    site_list_free(&sites);
    return done;
}
