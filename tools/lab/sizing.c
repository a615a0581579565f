#include "tools/lab/sizing.h"

#include "base/memory.h"
#include "tools/cli/failure.h"
#include "tools/cli/progress.h"
#include "tools/lab/curve.h"
#include "tools/lab/stats.h"

#include <inttypes.h>

static const sheet_column columns[] = {
    {"part", {NULL}, COLUMN_TEXT},
    {"queries", {NULL}, COLUMN_EXACT},
    {"page_requests", {NULL}, COLUMN_EXACT},
    {"buffer_pages", {"pool", "pages"}, COLUMN_EXACT},
    {"buffer_kib", {"pool", "KiB"}, COLUMN_EXACT},
    {"lru_reads", {"LRU", "reads"}, COLUMN_EXACT},
    {"lru_reads_per_query", {"LRU reads", "a query"}, COLUMN_FIGURE},
    {"lru_hit_rate", {"LRU", "hit rate"}, COLUMN_SHARE},
    {"optimal_reads", {"optimal", "reads"}, COLUMN_EXACT},
    {"optimal_reads_per_query", {"optimal reads", "a query"}, COLUMN_FIGURE},
};

static void add_size(buffer *points, uint64_t pages)
{
    const sizing_point *known = (const void *)points->data;
    size_t at = points->size / sizeof *known;
    while (at > 0 && known[at - 1].pages > pages)
        at--;
    if (at > 0 && known[at - 1].pages == pages)
        return;
    char *end = buffer_room(points, sizeof *known);
    if (!end)
        return;
    sizing_point *slot = (sizing_point *)(void *)points->data + at;
    memmove(slot + 1, slot, (size_t)(end - (char *)slot));
    *slot = (sizing_point){.pages = pages};
    points->size += sizeof *slot;
}

static void choose_sizes(sizing *result, const miss_curve *curve, size_choice sizes)
{
    for (size_t i = 0; i < sizes.count; i++)
        add_size(&result->points, sizes.listed[i]);
    if (sizes.kind == SIZES_LISTED)
        return;
    for (uint64_t pages = LEAST_POOL_PAGES; pages <= result->working_set; pages++) {
        const uint64_t odd_part = pages / (pages & -pages);
        const bool wanted = sizes.kind == SIZES_ALL
                                ? curve_lru(curve, pages) < curve_lru(curve, pages - 1)
                                : odd_part <= 3;
        if (wanted || pages == LEAST_POOL_PAGES || pages == result->working_set)
            add_size(&result->points, pages);
    }
}

bool sizings_add(buffer *list, trace_part *part, uint32_t page_size, size_choice sizes)
{
    miss_curve curve;
    if (!curve_make(&curve, part)) {
        curve_free(&curve);
        return false;
    }
    sizing added = {.page_size = page_size,
                    .queries = part->queries,
                    .requests = curve.requests,
                    .working_set = MAX(curve.working_set, LEAST_POOL_PAGES)};
    buffer_add_text(&added.label, buffer_string(&part->label));
    buffer_add_char(&added.label, '\0');
    choose_sizes(&added, &curve, sizes);
    sizing_point *points = (void *)added.points.data;
    const size_t count = added.points.size / sizeof *points;
    for (size_t i = 0; i < count; i++) {
        progress_show("miss curve", (double)i / (double)count, 0);
        points[i].lru_reads = curve_lru(&curve, points[i].pages);
        points[i].optimal_reads = curve_optimum(&curve, points[i].pages);
    }
    curve_free(&curve);
    if (added.label.failed || added.points.failed || !buffer_room(list, sizeof added)) {
        buffer_free(&added.label);
        buffer_free(&added.points);
        return REFUSE_MEMORY();
    }
    buffer_add(list, &added, sizeof added);
    return true;
}

void sizings_free(buffer *list)
{
    sizing *members = (void *)list->data;
    for (size_t i = 0; i < sizing_count(list); i++) {
        buffer_free(&members[i].label);
        buffer_free(&members[i].points);
    }
    buffer_free(list);
}

static sheet new_sheet(void)
{
    return (sheet){.columns = columns, .width = COUNT_OF(columns)};
}

static void add_rows(sheet *rows, const sizing *curve)
{
    const sizing_point *points = (const void *)curve->points.data;
    for (size_t i = 0; i < curve->points.size / sizeof *points; i++) {
        sheet_add_text(rows, curve->label.data);
        sheet_add_number(rows, (double)curve->queries);
        sheet_add_number(rows, (double)curve->requests);
        sheet_add_number(rows, (double)points[i].pages);
        sheet_add_number(rows, (double)points[i].pages * curve->page_size / 1024);
        sheet_add_number(rows, (double)points[i].lru_reads);
        sheet_add_number(rows, sizing_mean(curve, points[i].lru_reads));
        sheet_add_number(rows, hit_rate(points[i].lru_reads, curve->requests));
        sheet_add_number(rows, (double)points[i].optimal_reads);
        sheet_add_number(rows, sizing_mean(curve, points[i].optimal_reads));
    }
}

void sizings_describe(const buffer *list, buffer *text)
{
    for (size_t i = 0; i < sizing_count(list); i++) {
        const sizing *curve = sizing_at(list, i);
        buffer_format(text,
                      "%sMiss curve of %s\n%" PRIu64 " queries, %" PRIu64
                      " page requests; LRU gains nothing beyond --buffer %" PRIu64 "p\n",
                      i ? "\n" : "", curve->label.data, curve->queries, curve->requests,
                      curve->working_set);
        sheet rows = new_sheet();
        add_rows(&rows, curve);
        sheet_align(&rows, text);
        sheet_free(&rows);
    }
}

bool sizings_print(const buffer *list, sheet_format format)
{
    buffer text = {0};
    sheet rows = new_sheet();
    progress_clear();
    if (format == SHEET_TEXT)
        sizings_describe(list, &text);
    for (size_t i = 0; format != SHEET_TEXT && i < sizing_count(list); i++)
        add_rows(&rows, sizing_at(list, i));
    const bool printed =
        format == SHEET_TEXT ? write_standard_output(&text) : sheet_print(&rows, format);
    sheet_free(&rows);
    buffer_free(&text);
    return printed;
}
