#include "tools/lab/measure.h"

#include "base/clock.h"
#include "base/random.h"
#include "tools/batch/prediction.h"
#include "tools/cli/failure.h"

#include <math.h>
#include <stdlib.h>

static double kernel_bytes_read(void)
{
    static const char key[] = "read_bytes:";
    FILE *file = fopen("/proc/self/io", "re");
    if (!file)
        return NAN;
    double bytes = NAN;
    for (char line[128]; fgets(line, sizeof line, file);)
        if (strncmp(line, key, sizeof key - 1) == 0)
            bytes = strtod(line + sizeof key - 1, NULL);
    (void)fclose(file);
    return bytes;
}

uint64_t digest_add(uint64_t digest, uint64_t value)
{
    return random_bits(&(random_source){digest ^ value});
}

static uint64_t digest_of(const hl_query *query, const hl_result *answer)
{
    uint64_t digest = digest_add(0, answer->count);
    for (uint64_t i = 0; i < answer->count && !query->count_only; i++)
        digest = digest_add(digest, (uint64_t)answer->rows[i].key);
    return digest;
}

static int by_value(const void *left, const void *right)
{
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static timing summarise(double *seconds, size_t count)
{
    qsort(seconds, count, sizeof *seconds, by_value);
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += seconds[i];
    return (timing){.mean = sum / (double)count,
                    .median = (seconds[(count - 1) / 2] + seconds[count / 2]) / 2,
                    .p99 = seconds[(99 * count + 99) / 100 - 1]};
}

static void report_step(const measure_plan *plan, measure_step step)
{
    if (plan->on_step)
        plan->on_step(plan->context, step);
}

static hl_query query_at(const measure_plan *plan, size_t position)
{
    hl_query query = plan->query;
    query.site = site_to_ask_at(plan->sites, position);
    return query;
}

static bool run_pass(const measure_plan *plan, hl_reader *reader, double *cpu, double *wall,
                     measurement *result)
{
    result->digest = 0;
    for (size_t i = 0; i < site_count(plan->sites); i++) {
        if (plan->cache == CACHE_COLD) {
            hl_reader_empty_pool(reader);
            report_step(plan, STEP_EMPTIED);
        }
        const hl_query query = query_at(plan, i);
        hl_result answer;
        const double wall_start = wall_seconds();
        const double cpu_start = cpu_seconds();
        const hl_status status = hl_run(reader, &query, &answer);
        cpu[i] = cpu_seconds() - cpu_start;
        wall[i] = wall_seconds() - wall_start;
        result->unsupported = status == HL_UNSUPPORTED;
        if (!succeeded(status))
            return false;
        const uint64_t digest = digest_of(&query, &answer);
        result->digest = digest_add(result->digest, digest);
        if (plan->digests)
            plan->digests[i] = digest;
        report_step(plan, STEP_ANSWERED);
    }
    return true;
}

static bool run_passes(const measure_plan *plan, hl_reader *reader, double *times,
                       measurement *result)
{
    const size_t count = site_count(plan->sites);
    hl_reader_set_read_ahead(reader, false);
    double *cpu = times, *wall = times + count;
    if (plan->cache == CACHE_WARM && !run_pass(plan, reader, cpu, wall, result))
        return false;
    hl_stats_reset(reader);
    report_step(plan, STEP_COUNTING);
    const double bytes_before = kernel_bytes_read();
    if (!run_pass(plan, reader, cpu, wall, result))
        return false;
    result->kernel_bytes = kernel_bytes_read() - bytes_before;
    hl_stats_add(reader, &result->stats);
    result->cpu = summarise(cpu, count);
    result->wall = summarise(wall, count);
    return true;
}

static bool predict(const measure_plan *plan, prediction_sum *totals)
{
    hl_reader *reader;
    if (!succeeded(hl_reader_clone(plan->snapshot, NULL, &reader)))
        return false;
    bool predicted = true;
    for (size_t i = 0; predicted && i < site_count(plan->sites); i++) {
        const hl_query query = query_at(plan, i);
        predicted = prediction_add(totals, reader, &query);
    }
    hl_reader_close(reader);
    return predicted;
}

bool measure(const measure_plan *plan, measurement *result)
{
    *result = (measurement){0};
    if (site_count(plan->sites) == 0)
        return REFUSE("there is no site to measure at");
    double *times = calloc(site_count(plan->sites), 2 * sizeof *times);
    if (!times)
        return REFUSE_MEMORY();
    hl_reader *reader = NULL;
    prediction_sum totals = {0};
    const bool measured = succeeded(hl_reader_clone(plan->snapshot, &plan->pool, &reader)) &&
                          run_passes(plan, reader, times, result) &&
                          (!plan->predict || predict(plan, &totals));
    result->predicted = prediction_mean(&totals);
    if (reader)
        hl_reader_close(reader);
    free(times);
    return measured;
}
