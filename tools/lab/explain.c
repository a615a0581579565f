#include "tools/lab/explain.h"

#include "base/memory.h"
#include "tools/cli/sheet.h"
#include "tools/lab/label.h"

#include <inttypes.h>
#include <math.h>

static const sheet_column columns[] = {
    {"figure", {"", ""}, COLUMN_TEXT},
    {"published", {"", "published"}, COLUMN_FIGURE},
    {"refined", {"", "refined"}, COLUMN_FIGURE},
    {"measured", {"", "measured"}, COLUMN_FIGURE},
};

/* A row that has only blanks and zeros is left out, unless it is essential. */
static void add_row(sheet *rows, const char *name, double published, double refined,
                    double measured, bool essential)
{
    if (!essential && !(published > 0 || refined > 0 || measured > 0))
        return;
    sheet_add_text(rows, name);
    sheet_add_number(rows, published);
    sheet_add_number(rows, refined);
    sheet_add_number(rows, measured);
}

static double query_reads(const hl_stats *stats)
{
    return (double)(stats->total.page_reads - stats->phases[HL_PHASE_OUTPUT].page_reads) /
           (double)stats->queries;
}

static void add_rows(sheet *rows, const hl_prediction *models, const hl_stats *stats)
{
    const hl_figures *paper = &models->published, *ours = &models->refined;
    const hl_counters *total = &stats->total;
    const double each = 1 / (double)stats->queries;
    add_row(rows, "page reads", paper->page_reads, ours->page_reads, query_reads(stats), true);
    for (int phase = 0; phase < HL_PHASE_COUNT; phase++) {
        char name[SHEET_CELL_ROOM] = "reads for printing";
        if (phase != HL_PHASE_OUTPUT)
            (void)snprintf(name, sizeof name, "  %s", hl_phase_name((hl_phase)phase));
        add_row(rows, name, paper->phase_reads[phase], ours->phase_reads[phase],
                each * (double)stats->phases[phase].page_reads, false);
    }
    add_row(rows, "results", paper->results, ours->results, each * (double)stats->results, true);
    add_row(rows, "candidates", paper->candidates, ours->candidates,
            each * (double)total->candidates, false);
    add_row(rows, "verified", paper->verified, ours->verified, each * (double)total->verified,
            false);
    add_row(rows, "points accessed", paper->points_accessed, ours->points_accessed,
            each * (double)total->points_accessed, false);
    add_row(rows, "entries of a sigList", paper->sig_list, ours->sig_list,
            total->sig_lists ? (double)total->sig_entries / (double)total->sig_lists : NAN, false);
    add_row(rows, "bounding arc", paper->bounding_arc, ours->bounding_arc, NAN, false);
    add_row(rows, "zone area", paper->zone_area, ours->zone_area, NAN, false);
}

static void add_notes(buffer *text, const batch *plan, const hl_prediction *models,
                      const hl_stats *stats)
{
    if (models->paper)
        buffer_format(text, "Published: %s, for uniform points and without the lookup.\n",
                      models->paper);
    if (!models->paper && isnan(models->refined.results))
        buffer_add_text(text, "There is no model for this query: the models cover knn, "
                              "range --radius and rknn, on the plane.\n");
    else if (isnan(models->refined.page_reads))
        buffer_add_text(text, "There is no model of this algorithm's page reads.\n");
    else if (plan->cache == CACHE_WARM || (plan->cache == CACHE_KEEP && stats->queries > 1))
        buffer_add_text(text, "The pool was not cold, as the models assume; add --cache cold.\n");
    else if (query_reads(stats) > (double)plan->pool.pages)
        buffer_add_text(text, "The models assume a pool that holds all of a query's pages; this "
                              "one is smaller.\n");
}

bool explain_batch(const batch *plan, const hl_stats *stats)
{
    buffer text = {0};
    label_query(&text, plan->task.query);
    buffer_format(&text, ": %s%" PRIu64 " quer%s\n", stats->queries > 1 ? "means of " : "",
                  stats->queries, stats->queries == 1 ? "y" : "ies");
    if (stats->queries > 0) {
        const hl_prediction models = prediction_mean(plan->predictions);
        sheet rows = {.columns = columns, .width = COUNT_OF(columns)};
        add_rows(&rows, &models, stats);
        sheet_align(&rows, &text);
        sheet_free(&rows);
        add_notes(&text, plan, &models, stats);
    }
    return write_standard_error(&text);
}
