#include "tools/lab/report.h"

#include "tools/cli/command.h"
#include "tools/lab/figures.h"
#include "tools/lab/html.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_LINES = 12, NAME_ROOM = 64, WIDE_RATIO = 8, TALL_RATIO = 30 };

/* The rows that agree with `fixed` in all settings but two: x, and the one that tells lines apart.
 */
typedef struct section {
    const sweep *done;
    row_figures *rows;
    size_t row_count;
    figure x, lines;
    row_figures fixed;

    size_t x_count, line_count;
    double x_values[MAX_LIST_ITEMS];
    const char *x_names[MAX_LIST_ITEMS], *line_names[MAX_LINES];
} section;

typedef struct chart {
    const char *title, *y_label;
    figure measured, model; /* model is 0 if there is none */
} chart;

static const char *const setting_labels[] = {
    [FIGURE_ALGORITHM] = "algorithm",   [FIGURE_K] = "k",
    [FIGURE_FACTOR] = "factor",         [FIGURE_RADIUS] = "radius",
    [FIGURE_PARTITIONS] = "partitions", [FIGURE_STRATEGY] = "strategy",
    [FIGURE_BUFFER] = "pool size",      [FIGURE_POLICY] = "policy"};

static bool has(const row_figures *row, figure setting)
{
    return row->text[setting] || !isnan(row->number[setting]);
}

static bool is_included(const section *view, const row_figures *row)
{
    for (figure setting = FIGURE_ALGORITHM; setting <= FIGURE_POLICY; setting++)
        if (setting != view->x && setting != view->lines && has(row, setting) &&
            (row->text[setting] ? strcmp(row->text[setting], view->fixed.text[setting]) != 0
                                : row->number[setting] != view->fixed.number[setting]))
            return false;
    return has(row, view->x);
}

/* Returns the name's position, adding the name if it is new, or `room` if the list is full. */
static size_t name_position(const char **names, size_t *count, size_t room, const char *name)
{
    size_t at = 0;
    while (at < *count && strcmp(names[at], name) != 0)
        at++;
    if (at == *count && at < room)
        names[(*count)++] = name;
    return at;
}

/* Adds the row's x if it is new. There is room, since its values came from one option's list. */
static size_t x_position(section *view, const row_figures *row)
{
    if (row->text[view->x])
        return name_position(view->x_names, &view->x_count, MAX_LIST_ITEMS, row->text[view->x]);
    const double value = row->number[view->x];
    double *values = view->x_values;
    size_t at = 0;
    while (at < view->x_count && values[at] < value)
        at++;
    if (at == view->x_count || values[at] != value) {
        memmove(values + at + 1, values + at, (view->x_count++ - at) * sizeof *values);
        values[at] = value;
    }
    return at;
}

static size_t line_position(section *view, const row_figures *row)
{
    return name_position(view->line_names, &view->line_count, MAX_LINES, row->text[view->lines]);
}

/* Fills in y for each x, and returns whether the line has any value. */
static bool fill_line(section *view, size_t line, figure column, double *y)
{
    bool any = false;
    for (size_t i = 0; i < view->x_count; i++)
        y[i] = NAN;
    for (const row_figures *row = view->rows; row < view->rows + view->row_count; row++)
        if (is_included(view, row) && line_position(view, row) == line) {
            y[x_position(view, row)] = row->number[column] * (column == FIGURE_HIT_RATE ? 100 : 1);
            any |= !isnan(row->number[column]);
        }
    return any;
}

/* A log scale is for values that are all positive and far apart. */
static bool wants_log(const plot_series *series, size_t series_count, size_t count, double ratio)
{
    double least = INFINITY, most = 0;
    for (size_t i = 0; i < series_count; i++)
        for (size_t j = 0; j < count; j++) {
            least = fmin(least, series[i].y[j]);
            most = fmax(most, series[i].y[j]);
        }
    return least > 0 && most >= ratio * least;
}

static plot_axis x_axis_of(const section *view)
{
    const char *label = setting_labels[view->x];
    if (view->x == FIGURE_BUFFER)
        label = "pool size (pages)";
    if (view->x == FIGURE_K)
        label = "k (neighbours)";
    if (view->x == FIGURE_RADIUS)
        label = hl_layer_describe(sweep_row_at(view->done, 0)->query.layer).metric == HL_SPHERE
                    ? "radius (m)"
                    : "radius (the layer's units)";
    return (plot_axis){
        label, wants_log(&(plot_series){.y = view->x_values}, 1, view->x_count, WIDE_RATIO)};
}

/* Returns whether the chart was drawn. A model's chart is left out if it has no prediction. */
static bool add_chart(buffer *out, section *view, chart subject)
{
    double values[2 * MAX_LINES][MAX_LIST_ITEMS];
    char names[MAX_LINES][NAME_ROOM];
    plot_series series[2 * MAX_LINES];
    size_t count = 0;
    for (size_t line = 0; line < view->line_count; line++) {
        fill_line(view, line, subject.measured, values[count]);
        series[count] = (plot_series){view->line_names[line], values[count], false, line};
        count++;
        if (!subject.model || !fill_line(view, line, subject.model, values[count]))
            continue;
        (void)snprintf(names[line], NAME_ROOM, "%s, model", view->line_names[line]);
        series[count] = (plot_series){names[line], values[count], true, line};
        count++;
    }
    if (count == 0 || (subject.model && count == view->line_count))
        return false;
    const bool tall =
        subject.measured != FIGURE_HIT_RATE && wants_log(series, count, view->x_count, TALL_RATIO);
    html_plot(out, &(plot){.title = subject.title,
                           .x_axis = x_axis_of(view),
                           .y_axis = {subject.y_label, tall},
                           .count = view->x_count,
                           .x = view->x_names[0] ? NULL : view->x_values,
                           .categories = view->x_names[0] ? view->x_names : NULL,
                           .series = series,
                           .series_count = count});
    return true;
}

static void add_with_models(buffer *out, section *view, const char *name, const char *y_label,
                            figure measured)
{
    const bool apply = measured != FIGURE_READS || view->done->cache == CACHE_COLD;
    bool drawn = false;
    for (figure model = measured + 2; apply && model > measured; model--) {
        char title[NAME_ROOM];
        (void)snprintf(title, sizeof title, "%s, and the %s model", name,
                       model == measured + 1 ? "published" : "refined");
        drawn |= add_chart(out, view, (chart){title, y_label, measured, model});
    }
    if (!drawn)
        add_chart(out, view, (chart){name, y_label, measured, 0});
}

static section section_of(section view, figure x, figure lines)
{
    view.x = x;
    view.lines = lines;
    for (const row_figures *row = view.rows; row < view.rows + view.row_count; row++)
        if (is_included(&view, row)) {
            x_position(&view, row);
            line_position(&view, row);
        }
    return view;
}

static void add_heading(buffer *out, const section *view, const char *subject)
{
    buffer text = {0};
    buffer_format(&text, "By %s", subject);
    const char *joint = ", at";
    for (figure setting = FIGURE_K; setting <= FIGURE_POLICY; setting++) {
        if (setting == view->x || setting == view->lines || !is_swept(view->done, setting))
            continue;
        buffer_format(&text, "%s %s ", joint, setting_labels[setting]);
        if (view->fixed.text[setting])
            buffer_add_text(&text, view->fixed.text[setting]);
        else
            buffer_format(&text, "%.15g%s", view->fixed.number[setting],
                          setting == FIGURE_BUFFER ? " pages" : "");
        joint = ",";
    }
    html_heading(out, buffer_string(&text));
    buffer_free(&text);
}

static void add_section(buffer *out, const section *all, figure x)
{
    section view = section_of(*all, x, x == FIGURE_ALGORITHM ? FIGURE_QUERY : FIGURE_ALGORITHM);
    const hl_query_kind kind = sweep_row_at(all->done, 0)->query.kind;
    add_heading(out, &view, setting_labels[x]);
    add_with_models(out, &view, "Page reads", "pages read per query", FIGURE_READS);
    if (x == FIGURE_BUFFER || x == FIGURE_POLICY)
        add_chart(out, &view,
                  (chart){"Hit rate", "requests without a read (%)", FIGURE_HIT_RATE, 0});
    else if (kind == HL_RKNN || kind == HL_RANN)
        add_with_models(out, &view, "Candidates", "candidates per query", FIGURE_CANDIDATES);
    add_chart(out, &view, (chart){"CPU time, median", "time per query (µs)", FIGURE_CPU_MEDIAN, 0});
    if (x == FIGURE_BUFFER || x == FIGURE_POLICY)
        add_chart(out, &view,
                  (chart){"Wall time, median", "time per query (µs)", FIGURE_WALL_MEDIAN, 0});
    add_chart(out, &view,
              (chart){"Wall time, 99th percentile", "time per query (µs)", FIGURE_WALL_P99, 0});
}

/* Policies differ only at some sizes, so each gets a line over all of them. */
static void add_policies(buffer *out, const section *all)
{
    const section algorithms = section_of(*all, FIGURE_BUFFER, FIGURE_ALGORITHM);
    for (size_t i = 0; i < algorithms.line_count; i++) {
        section view = *all;
        view.fixed.text[FIGURE_ALGORITHM] = algorithms.line_names[i];
        view = section_of(view, FIGURE_BUFFER, FIGURE_POLICY);
        if (i == 0)
            add_heading(out, &view, "policy and pool size");
        char title[NAME_ROOM];
        (void)snprintf(title, sizeof title, "Page reads of %s", algorithms.line_names[i]);
        add_chart(out, &view, (chart){title, "pages read per query", FIGURE_READS, 0});
    }
}

/* What is not on an axis stays at its first value; k, factor, radius and pool at their greatest. */
static row_figures fixed_settings(const row_figures *rows, size_t count)
{
    row_figures fixed = rows[0];
    for (size_t i = 1; i < count; i++)
        for (figure setting = FIGURE_K; setting <= FIGURE_POLICY; setting++)
            if (!has(&fixed, setting) ||
                (setting != FIGURE_PARTITIONS && rows[i].number[setting] > fixed.number[setting])) {
                fixed.text[setting] = rows[i].text[setting];
                fixed.number[setting] = rows[i].number[setting];
            }
    return fixed;
}

static void add_sections(buffer *out, const sweep *done)
{
    section all = {.done = done, .row_count = sweep_row_count(done)};
    all.rows = calloc(all.row_count, sizeof *all.rows);
    out->failed |= !all.rows;
    if (!all.rows)
        return;
    for (size_t i = 0; i < all.row_count; i++)
        all.rows[i] = figures_of(done, i);
    all.fixed = fixed_settings(all.rows, all.row_count);
    const size_t start = out->size;
    for (figure setting = FIGURE_K; setting <= FIGURE_POLICY; setting++) {
        if (!is_swept(done, setting))
            continue;
        if (setting == FIGURE_POLICY && is_swept(done, FIGURE_BUFFER))
            add_policies(out, &all);
        else
            add_section(out, &all, setting);
    }
    if (out->size == start)
        add_section(out, &all, FIGURE_ALGORITHM);
    free(all.rows);
}

static void add_miss_curve(buffer *out, const sizing *curve)
{
    const sizing_point *points = (const void *)curve->points.data;
    const size_t count = curve->points.size / sizeof *points;
    double *pages = calloc(count, 3 * sizeof *pages);
    out->failed |= !pages;
    if (!pages)
        return;
    double *lru = pages + count, *optimal = lru + count;
    for (size_t i = 0; i < count; i++) {
        pages[i] = (double)points[i].pages;
        lru[i] = sizing_mean(curve, points[i].lru_reads);
        optimal[i] = sizing_mean(curve, points[i].optimal_reads);
    }
    const plot_series series[] = {{"LRU", lru, false, 0}, {"Belady's optimum", optimal, false, 1}};
    html_plot(out,
              &(plot){.title = curve->label.data,
                      .x_axis = {"pool size (pages)", true},
                      .y_axis = {"pages read per query", wants_log(series, 2, count, TALL_RATIO)},
                      .count = count,
                      .x = pages,
                      .series = series,
                      .series_count = 2});
    free(pages);
}

static void add_table(buffer *out, const sweep *done)
{
    sheet_column columns[FIGURE_COUNT];
    sheet rows = figures_sheet(done, columns);
    char text[SHEET_CELL_ROOM];
    html_table_open(out, NULL);
    for (size_t line = 0; line <= sheet_height(&rows); line++) {
        html_row(out);
        for (size_t column = 0; column < FIGURE_COUNT; column++) {
            if (!sheet_shows(&rows, column))
                continue;
            if (line > 0) {
                html_cell(out, sheet_cell_text(&rows, line - 1, column, text));
                continue;
            }
            const char *const *heading = columns[column].heading;
            (void)snprintf(text, sizeof text, "%s %s", heading[0], heading[1]);
            html_header_cell(out, text);
        }
    }
    html_table_close(out, false);
    out->failed |= sheet_height(&rows) == 0;
    sheet_free(&rows);
}

static void add_layer(buffer *text, const char *role, const hl_layer *layer)
{
    const hl_layer_info info = hl_layer_describe(layer);
    char points[PLOT_NUMBER_ROOM], pages[PLOT_NUMBER_ROOM];
    buffer_format(text, "%s: %s, %s points in a tree of %s pages. ", role, info.name,
                  plot_number(points, (double)info.points),
                  plot_number(pages, (double)info.tree_pages));
}

static void add_introduction(buffer *out, const sweep *done)
{
    const hl_query *query = &sweep_row_at(done, 0)->query;
    buffer text = {0};
    add_layer(&text, "Facilities", query->layer);
    if (query->users)
        add_layer(&text, "Users", query->users);
    html_paragraph(out, buffer_string(&text));
    text.size = 0;
    figures_caption(done, &text);
    for (size_t i = 0; i < text.size; i++)
        if (text.data[i] == '\n')
            text.data[i] = ' ';
    if (query->kind != HL_RANN)
        buffer_add_text(&text, "Dashed lines are models. The published ones take the points for "
                               "uniform, and leave out the lookup of the site.");
    html_paragraph(out, buffer_string(&text));
    buffer_free(&text);
}

bool report_write(const sweep *done, const char *path)
{
    buffer page = {0};
    html_open(&page, "Hinterland bench");
    add_introduction(&page, done);
    add_sections(&page, done);
    if (done->sizings.size > 0)
        html_heading(&page, "Miss curves, from the trace");
    for (size_t i = 0; i < sizing_count(&done->sizings); i++)
        add_miss_curve(&page, sizing_at(&done->sizings, i));
    html_heading(&page, "All figures");
    add_table(&page, done);
    html_close(&page);
    const bool saved = save_text(path, &page);
    buffer_free(&page);
    return saved;
}
