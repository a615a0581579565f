#include "bench/papers/report.h"

#include "bench/papers/points.h"
#include "formats/write/escape.h"
#include "tools/cli/failure.h"
#include "tools/lab/html.h"

#include <math.h>
#include <stdio.h>

enum {
    MOST_METRICS = 3,
    MOST_SERIES = MOST_CONTENDERS * MOST_METRICS * ORIGIN_COUNT,
    TEXT_ROOM = 128
};

static const char *const build_names[BUILD_COUNT] = {"bulk", "inserted"};
static const char *const origin_names[ORIGIN_COUNT] = {"measured", "published", "refined"};
static const char *const origin_labels[ORIGIN_COUNT] = {"", ", paper's model", ", refined model"};
static const char *const mixes[MOST_VALUES] = {"U/U", "U/R", "U/N", "R/U", "R/R",
                                               "R/N", "N/U", "N/R", "N/N"};

static const char *const parameter_labels[PARAMETER_COUNT] = {
    [K] = "k",
    [FACTOR] = "factor x",
    [FACILITIES] = "facilities",
    [USERS] = "users",
    [SIZE] = "points in a layer",
    [MIX] = "facilities/users (Uniform, Real, Normal)",
    [POOL] = "pool (pages)",
    [PARTITIONS] = "partitions",
    [QUERIES] = "queries",
    [MOBILITY] = "users moving (%)",
    [SPEED] = "speed (km/h)",
    [TICKS] = "ticks"};

static const struct {
    const char *column, *label; /* the label tells it from the others in a chart */
} metrics[METRIC_COUNT] = {[QUERIES_RUN] = {"queries", ""},
                           [RESULTS] = {"results", ""},
                           [CPU] = {"cpu_ms", ""},
                           [CPU_PRUNING] = {"pruning_ms", " pruning"},
                           [CPU_FILTERING] = {"filtering_ms", " filtering"},
                           [CPU_VERIFICATION] = {"verification_ms", " verification"},
                           [REQUESTS] = {"page_requests", " requests"},
                           [READS] = {"page_reads", " reads"},
                           [READS_PRUNING] = {"pruning_reads", " pruning"},
                           [READS_FILTERING] = {"filtering_reads", " filtering"},
                           [READS_VERIFICATION] = {"verification_reads", " verification"},
                           [READS_FACILITIES] = {"facility_reads", " facilities' tree"},
                           [READS_VORONOI] = {"voronoi_reads", " diagram"},
                           [READS_USERS] = {"user_reads", " users' tree"},
                           [CANDIDATES] = {"candidates", ""},
                           [VERIFIED] = {"verified", ""},
                           [ACCESSED] = {"points_accessed", ""},
                           [SIG_LIST] = {"sig_list", " sigList"},
                           [SIG_SCANNED] = {"sig_scanned", " scanned for a candidate"},
                           [AREA] = {"zone_area", ""},
                           [SET_UP] = {"set_up_ms", ""},
                           [TICK] = {"tick_ms", ""},
                           [UPDATES] = {"updates", ""},
                           [EVENTS] = {"events", ""}};

typedef struct chart {
    const char *name;
    plot_axis axis;
    metric shown[MOST_METRICS];
    bool models;
} chart;

static const chart charts[] = {
    [CHART_CPU] = {"cpu", {"CPU time of a query (ms)", true}, {CPU}, false},
    [CHART_CPU_PHASES] = {"cpu-phases",
                          {"CPU time of a phase (ms)", false},
                          {CPU_PRUNING, CPU_FILTERING, CPU_VERIFICATION},
                          false},
    [CHART_PAGES] = {"pages", {"pages for a query", true}, {READS, REQUESTS}, false},
    [CHART_READ_PHASES] = {"read-phases",
                           {"pages read in a phase", false},
                           {READS_PRUNING, READS_FILTERING, READS_VERIFICATION},
                           false},
    [CHART_READ_TREES] = {"read-trees",
                          {"pages read for a query", false},
                          {READS_FACILITIES, READS_VORONOI, READS_USERS},
                          false},
    [CHART_READ_MODELS] = {"reads", {"pages read for a query", false}, {READS}, true},
    [CHART_PRUNING_MODELS] = {"pruning", {"pages read in pruning", false}, {READS_PRUNING}, true},
    [CHART_AREA] = {"area", {"zone's area (share of the square)", false}, {AREA}, true},
    [CHART_RESULTS] = {"results", {"users in an answer", false}, {RESULTS}, true},
    [CHART_CANDIDATES] = {"candidates", {"candidates of a query", true}, {CANDIDATES}, true},
    [CHART_SIG_LIST] = {"siglist", {"facilities", false}, {SIG_LIST, SIG_SCANNED}, true},
    [CHART_VERIFIED] = {"verified", {"candidates verified", true}, {VERIFIED}, true},
    [CHART_ACCESSED] = {"accessed", {"points accessed", true}, {ACCESSED}, true},
    [CHART_SET_UP] = {"set-up", {"CPU time to the first answers (ms)", true}, {SET_UP}, false},
    [CHART_TICK] = {"tick", {"CPU time of a tick (ms)", false}, {TICK}, false},
    [CHART_UPDATES] = {
        "updates", {"users leaving their safe zone in a tick", false}, {UPDATES}, false}};

typedef struct lines {
    size_t count;
    plot_series series[MOST_SERIES];
    double y[MOST_SERIES][MOST_VALUES];
    char names[MOST_SERIES][TEXT_ROOM];
} lines;

static bool save(const report *out, const char *name, const buffer *text)
{
    buffer path = {0};
    buffer_format(&path, "%s/%s", out->folder, name);
    const bool saved = save_text(buffer_string(&path), text);
    buffer_free(&path);
    return saved;
}

/* A line with nothing but zeros and gaps, as a phase that an algorithm lacks, is left out. */
static void add_lines(lines *all, const experiment *plan, const experiment_results *found,
                      const chart *kind, size_t build, size_t c)
{
    for (size_t m = 0; m < MOST_METRICS && kind->shown[m]; m++) {
        for (size_t source = 0; source < (kind->models ? ORIGIN_COUNT : 1); source++) {
            double *y = all->y[all->count];
            bool any = false;
            for (size_t i = 0; i < value_count(plan); i++) {
                y[i] = found->at[i][build][c].of[source][kind->shown[m]];
                any |= y[i] > 0;
            }
            if (!any)
                continue;
            char *name = all->names[all->count];
            (void)snprintf(name, TEXT_ROOM, "%s%s%s", plan->contenders[c].name,
                           metrics[kind->shown[m]].label, origin_labels[source]);
            const size_t style = source == REFINED ? 6 : c + m * contender_count(plan);
            all->series[all->count++] = (plot_series){name, y, source != MEASURED, style};
        }
    }
}

static bool add_plot(report *out, const experiment *plan, const experiment_results *found,
                     const chart *kind, size_t build)
{
    lines all = {0};
    for (size_t c = 0; c < contender_count(plan); c++)
        add_lines(&all, plan, found, kind, build, c);
    char title[TEXT_ROOM], name[TEXT_ROOM];
    (void)snprintf(title, sizeof title, "%s%s", plan->title,
                   is_monitoring(plan) ? ""
                   : build             ? " (inserted)"
                                       : " (bulk-loaded)");
    (void)snprintf(name, sizeof name, "%s-%s-%s.svg", plan->id, kind->name, build_names[build]);
    const size_t count = value_count(plan);
    const bool wide = plan->values[count - 1] >= 50 * plan->values[0];
    const plot figure = {.title = title,
                         .x_axis = {parameter_labels[plan->varied], wide},
                         .y_axis = kind->axis,
                         .count = count,
                         .x = plan->varied == MIX ? NULL : found->x,
                         .categories = mixes,
                         .series = all.series,
                         .series_count = all.count};
    buffer picture = {0};
    plot_svg(&picture, &figure);
    html_plot(&out->html, &figure);
    const bool saved = save(out, name, &picture);
    buffer_free(&picture);
    return saved;
}

static void add_setting(report *out, const experiment *plan)
{
    const setting point = setting_at(plan, 0, out->scale);
    buffer text = {0};
    buffer_format(&text, "%s. ", plan->id);
    if (plan->varied == MIX)
        buffer_format(&text, "Real: %s. ", points_describe(NORTH_AMERICA));
    else
        buffer_format(&text, "Facilities: %s. ", points_describe(point.facilities));
    if (plan->varied != MIX && point.value[USERS] > 0)
        buffer_format(&text, "Users: %s. ",
                      is_monitoring(plan) ? "driving on those roads"
                                          : points_describe(point.users));
    for (parameter p = 0; p < PARAMETER_COUNT; p++) {
        char number[PLOT_NUMBER_ROOM];
        const bool varies =
            p == plan->varied || (plan->varied == SIZE && (p == FACILITIES || p == USERS));
        if (!varies && point.value[p] > 0)
            buffer_format(&text, "%s = %s; ", parameter_labels[p],
                          plot_number(number, point.value[p]));
    }
    if (is_monitoring(plan))
        buffer_add_text(&text, "a 64 by 64 grid. ");
    else
        buffer_format(&text, "time cap = %g s. ", plan->cap * out->scale);
    buffer_add_text(&text, plan->remark ? plan->remark : "");
    html_paragraph(&out->html, buffer_string(&text));
    buffer_free(&text);
}

static void add_row(report *out, const experiment *plan, const char *const labels[4],
                    const double *values)
{
    bool any = false;
    for (int m = QUERIES_RUN; m < METRIC_COUNT; m++)
        any |= !isnan(values[m]);
    if (!any)
        return;
    html_row(&out->html);
    buffer_add_text(&out->csv, plan->id);
    for (int i = 0; i < 4; i++) {
        html_cell(&out->html, labels[i]);
        buffer_format(&out->csv, ",%s", labels[i]);
    }
    for (int m = QUERIES_RUN; m < METRIC_COUNT; m++) {
        if (m == QUERIES_RUN || (m >= SET_UP) == is_monitoring(plan))
            html_number_cell(&out->html, values[m]);
        buffer_add_char(&out->csv, ',');
        if (!isnan(values[m]))
            buffer_format(&out->csv, "%.6g", values[m]);
    }
    buffer_add_char(&out->csv, '\n');
}

static void add_table(report *out, const experiment *plan, const experiment_results *found)
{
    const char *const headers[] = {parameter_labels[plan->varied], "build", "algorithm", "source"};
    html_table_open(&out->html, "The figures, and how many queries each is the mean of");
    html_row(&out->html);
    for (int i = 0; i < 4; i++)
        html_header_cell(&out->html, headers[i]);
    for (int m = QUERIES_RUN; m < METRIC_COUNT; m++)
        if (m == QUERIES_RUN || (m >= SET_UP) == is_monitoring(plan))
            html_header_cell(&out->html, metrics[m].column);
    for (size_t build = 0; build < build_count(plan); build++) {
        for (size_t i = 0; i < value_count(plan); i++) {
            char x[NUMBER_ROOM];
            (void)snprintf(x, sizeof x, "%.10g", found->x[i]);
            for (size_t c = 0; c < contender_count(plan); c++)
                for (int source = 0; source < ORIGIN_COUNT; source++)
                    add_row(out, plan,
                            (const char *const[]){plan->varied == MIX ? mixes[i] : x,
                                                  build_names[build], plan->contenders[c].name,
                                                  origin_names[source]},
                            found->at[i][build][c].of[source]);
        }
    }
    html_table_close(&out->html, true);
}

void report_open(report *out)
{
    buffer_add_text(&out->csv, "experiment,x,build,algorithm,source");
    for (int m = QUERIES_RUN; m < METRIC_COUNT; m++)
        buffer_format(&out->csv, ",%s", metrics[m].column);
    buffer_add_char(&out->csv, '\n');
    html_open(&out->html, "The papers' experiments on Hinterland");
    html_paragraph(&out->html,
                   "Queries stand at stored facilities chosen at random, and the lookup of their "
                   "ids is left out, but for the leaf that it ends in. "
                   "Pages have 4,096 bytes. The pool has 10 unless stated, evicts at random, "
                   "and is emptied before each query. "
                   "A request is a page asked of the pool; a read is one that it did not hold. "
                   "All algorithms take the same sites in the same order, but one that has used up "
                   "the time cap at a point stops there: "
                   "the tables say after how many queries. Wherever two answered the same query, "
                   "on either tree, they agreed.");
    char text[TEXT_ROOM];
    (void)snprintf(text, sizeof text,
                   "Hinterland %s, %s kernels. Points, queries and time caps are at scale %g.",
                   hl_version(), hl_kernels(), out->scale);
    html_paragraph(&out->html, text);
}

bool report_add(report *out, const experiment *plan, const experiment_results *found)
{
    html_heading(&out->html, plan->title);
    add_setting(out, plan);
    for (size_t i = 0; i < MOST_CHARTS && plan->charts[i]; i++)
        for (size_t build = 0; build < build_count(plan); build++)
            if (!add_plot(out, plan, found, &charts[plan->charts[i]], build))
                return false;
    add_table(out, plan, found);
    const size_t unclosed = out->html.size;
    html_close(&out->html);
    const bool saved = save(out, "results.csv", &out->csv) && save(out, "index.html", &out->html);
    out->html.size = unclosed;
    return saved;
}

void report_close(report *out)
{
    buffer_free(&out->csv);
    buffer_free(&out->html);
}
