#include "tools/lab/figures.h"

#include "tools/lab/label.h"
#include "tools/lab/stats.h"

#include <inttypes.h>
#include <math.h>

static const sheet_column all_columns[FIGURE_COUNT] = {
    [FIGURE_QUERY] = {"query", {NULL}, COLUMN_TEXT},
    [FIGURE_ALGORITHM] = {"algorithm", {"", "algo"}, COLUMN_TEXT},
    [FIGURE_K] = {"k", {"", "k"}, COLUMN_EXACT},
    [FIGURE_FACTOR] = {"factor", {"", "factor"}, COLUMN_EXACT},
    [FIGURE_RADIUS] = {"radius", {"", "radius"}, COLUMN_EXACT},
    [FIGURE_PARTITIONS] = {"partitions", {"", "partitions"}, COLUMN_EXACT},
    [FIGURE_STRATEGY] = {"strategy", {"", "strategy"}, COLUMN_TEXT},
    [FIGURE_BUFFER] = {"buffer_pages", {"pool", "pages"}, COLUMN_EXACT},
    [FIGURE_POLICY] = {"policy", {"", "policy"}, COLUMN_TEXT},
    [FIGURE_CACHE] = {"cache", {NULL}, COLUMN_TEXT},
    [FIGURE_QUERIES] = {"queries", {NULL}, COLUMN_EXACT},
    [FIGURE_REQUESTS] = {"page_requests", {"page", "requests"}, COLUMN_FIGURE},
    [FIGURE_READS] = {"page_reads", {"page", "reads"}, COLUMN_FIGURE},
    [FIGURE_PUBLISHED_READS] = {"published_page_reads", {"paper's", "model"}, COLUMN_FIGURE},
    [FIGURE_REFINED_READS] = {"refined_page_reads", {"refined", "model"}, COLUMN_FIGURE},
    [FIGURE_HIT_RATE] = {"hit_rate", {"hit", "rate"}, COLUMN_SHARE},
    [FIGURE_BYTES] = {"bytes_read", {"bytes", "read"}, COLUMN_EXACT},
    [FIGURE_KERNEL_BYTES] = {"kernel_bytes_read", {"kernel's", "bytes"}, COLUMN_EXACT},
    [FIGURE_CPU_MEAN] = {"cpu_mean_us", {NULL}, COLUMN_FIGURE},
    [FIGURE_CPU_MEDIAN] = {"cpu_median_us", {"CPU us", "median"}, COLUMN_FIGURE},
    [FIGURE_CPU_P99] = {"cpu_p99_us", {"CPU us", "p99"}, COLUMN_FIGURE},
    [FIGURE_WALL_MEAN] = {"wall_mean_us", {NULL}, COLUMN_FIGURE},
    [FIGURE_WALL_MEDIAN] = {"wall_median_us", {"wall us", "median"}, COLUMN_FIGURE},
    [FIGURE_WALL_P99] = {"wall_p99_us", {"wall us", "p99"}, COLUMN_FIGURE},
    [FIGURE_CANDIDATES] = {"candidates", {"", "candidates"}, COLUMN_FIGURE},
    [FIGURE_PUBLISHED_CANDIDATES] = {"published_candidates", {NULL}, COLUMN_FIGURE},
    [FIGURE_REFINED_CANDIDATES] = {"refined_candidates", {NULL}, COLUMN_FIGURE},
    [FIGURE_VERIFIED] = {"verified", {"", "verified"}, COLUMN_FIGURE},
    [FIGURE_PUBLISHED_VERIFIED] = {"published_verified", {NULL}, COLUMN_FIGURE},
    [FIGURE_REFINED_VERIFIED] = {"refined_verified", {NULL}, COLUMN_FIGURE},
    [FIGURE_RESULTS] = {"results", {"", "results"}, COLUMN_FIGURE},
    [FIGURE_PUBLISHED_RESULTS] = {"published_results", {NULL}, COLUMN_FIGURE},
    [FIGURE_REFINED_RESULTS] = {"refined_results", {NULL}, COLUMN_FIGURE},
};

static void set_settings(row_figures *out, const sweep_row *row, cache_mode cache)
{
    const hl_query *query = &row->query;
    out->text[FIGURE_QUERY] = query_kind_name(query->kind);
    out->text[FIGURE_ALGORITHM] = query->algorithm;
    if (query->kind == HL_RANN)
        out->number[FIGURE_FACTOR] = query->factor;
    else if (query->kind == HL_RANGE)
        out->number[FIGURE_RADIUS] = query->radius;
    else
        out->number[FIGURE_K] = (double)query->k;
    if (takes_partitions(query))
        out->number[FIGURE_PARTITIONS] =
            query->partitions ? query->partitions : HL_DEFAULT_PARTITIONS;
    if (takes_strategy(query))
        out->text[FIGURE_STRATEGY] = strategy_names[query->strategy];
    out->number[FIGURE_BUFFER] = (double)row->pool.pages;
    out->text[FIGURE_POLICY] = policy_names[row->pool.policy];
    out->text[FIGURE_CACHE] = cache_names[cache];
}

/* Three columns that follow each other. */
static void set_three(double *columns, double first, double second, double third)
{
    columns[0] = first;
    columns[1] = second;
    columns[2] = third;
}

static void set_timing(double *columns, timing seconds)
{
    set_three(columns, round(1e9 * seconds.mean) / 1e3, round(1e9 * seconds.median) / 1e3,
              round(1e9 * seconds.p99) / 1e3);
}

row_figures figures_of(const sweep *done, size_t row)
{
    const sweep_row *source = sweep_row_at(done, row);
    const measurement *measured = &source->measured;
    const hl_counters *total = &measured->stats.total;
    const hl_figures *paper = &measured->predicted.published, *ours = &measured->predicted.refined;
    const double queries = (double)measured->stats.queries;
    row_figures out = {0};
    double *number = out.number;
    for (size_t i = 0; i < FIGURE_COUNT; i++)
        number[i] = NAN;
    set_settings(&out, source, done->cache);
    number[FIGURE_QUERIES] = queries;
    number[FIGURE_REQUESTS] = (double)total->page_requests / queries;
    number[FIGURE_HIT_RATE] = hit_rate(total->page_reads, total->page_requests);
    if (source->pool.direct) {
        number[FIGURE_BYTES] = (double)total->page_reads * done->page_size;
        number[FIGURE_KERNEL_BYTES] = measured->kernel_bytes;
    }
    set_timing(&number[FIGURE_CPU_MEAN], measured->cpu);
    set_timing(&number[FIGURE_WALL_MEAN], measured->wall);
    set_three(&number[FIGURE_READS], (double)total->page_reads / queries, paper->page_reads,
              ours->page_reads);
    set_three(&number[FIGURE_CANDIDATES], (double)total->candidates / queries, paper->candidates,
              ours->candidates);
    set_three(&number[FIGURE_VERIFIED], (double)total->verified / queries, paper->verified,
              ours->verified);
    set_three(&number[FIGURE_RESULTS], (double)measured->stats.results / queries, paper->results,
              ours->results);
    return out;
}

bool is_swept(const sweep *done, figure setting)
{
    const char *text = NULL;
    double number = NAN;
    for (size_t row = 0; row < sweep_row_count(done); row++) {
        const row_figures next = figures_of(done, row);
        if ((text && next.text[setting] && strcmp(text, next.text[setting]) != 0) ||
            islessgreater(number, next.number[setting]))
            return true;
        text = text ? text : next.text[setting];
        number = isnan(number) ? next.number[setting] : number;
    }
    return false;
}

/* A setting that is the same throughout goes into the caption, which keeps the table narrow. */
static bool is_in_caption(const sweep *done, figure setting)
{
    return setting >= FIGURE_K && setting <= FIGURE_POLICY && !is_swept(done, setting);
}

sheet figures_sheet(const sweep *done, sheet_column columns[FIGURE_COUNT])
{
    memcpy(columns, all_columns, sizeof all_columns);
    for (figure column = 0; column < FIGURE_COUNT; column++)
        if (is_in_caption(done, column))
            columns[column].heading[1] = NULL;
    sheet rows = {.columns = columns, .width = FIGURE_COUNT};
    for (size_t row = 0; row < sweep_row_count(done); row++) {
        const row_figures cells = figures_of(done, row);
        for (size_t column = 0; column < FIGURE_COUNT; column++)
            if (columns[column].kind == COLUMN_TEXT)
                sheet_add_text(&rows, cells.text[column]);
            else
                sheet_add_number(&rows, cells.number[column]);
    }
    return rows;
}

static void add_fixed_setting(const sweep *done, figure setting, buffer *text)
{
    const char *name = setting == FIGURE_BUFFER ? "pool pages" : all_columns[setting].key;
    for (size_t row = 0; row < sweep_row_count(done); row++) {
        const row_figures cells = figures_of(done, row);
        if (cells.text[setting])
            buffer_format(text, ", %s %s", name, cells.text[setting]);
        else if (!isnan(cells.number[setting]))
            buffer_format(text, ", %s %.15g", name, cells.number[setting]);
        else
            continue;
        return;
    }
}

void figures_caption(const sweep *done, buffer *text)
{
    const sweep_row *first = sweep_row_at(done, 0);
    buffer_format(text, "%s at %zu sites, cache %s", query_kind_name(first->query.kind),
                  site_count(&done->sites), cache_names[done->cache]);
    for (figure setting = 0; setting < FIGURE_COUNT; setting++)
        if (is_in_caption(done, setting))
            add_fixed_setting(done, setting, text);
    buffer_format(text, ". Pages of %" PRIu32 " bytes; counts are means of a query%s.\n",
                  done->page_size, first->pool.direct ? ", and bytes are totals" : "");
    if (is_swept(done, FIGURE_ALGORITHM))
        buffer_add_text(text, "The algorithms' answers agree.\n");
    if (done->cache != CACHE_COLD && first->query.kind != HL_RANN)
        buffer_add_text(text, "The models assume a cold pool, and this one was not.\n");
}
