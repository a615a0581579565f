#include "tools/monitor/report.h"

#include "base/memory.h"
#include "formats/write/escape.h"
#include "tools/cli/failure.h"
#include "tools/cli/output.h"

#include <math.h>
#include <stdlib.h>

static const char *const zone_columns[] = {"x",  "y",  "radius",     "x0",         "y0",
                                           "x1", "y1", "facility_x", "facility_y", "rivals"};
enum { ZONE_COLUMNS = COUNT_OF(zone_columns) };

typedef struct ranked {
    name_table_label user;
    size_t position;
} ranked;

static int compare_ranked(const void *a, const void *b)
{
    const name_table_label *first = a, *second = b;
    if (!first->text != !second->text)
        return first->text ? 1 : -1;
    return (first->number > second->number) - (first->number < second->number);
}

static void add_ranked(report *out, int64_t user, size_t position)
{
    const ranked row = {name_table_label_of(&out->users, user), position};
    buffer_add(&out->order, &row, sizeof row);
}

/* Sorts integers by value, then other names by first appearance, and empties the list. Returns
 * NULL if memory ran out. */
static const ranked *take_ranked(report *out)
{
    ranked *rows = (void *)out->order.data;
    const size_t count = out->order.size / sizeof *rows;
    out->order.size = 0;
    size_t sorted = 1;
    while (sorted < count && compare_ranked(&rows[sorted - 1], &rows[sorted]) < 0)
        sorted++;
    if (sorted < count)
        qsort(rows, count, sizeof *rows, compare_ranked);
    return out->order.failed ? NULL : rows;
}

static void begin_cell(report *out, const char *name)
{
    buffer_add_char(&out->text, ',');
    if (out->json) {
        buffer_add_char(&out->text, '"');
        buffer_add_text(&out->text, name);
        buffer_add_text(&out->text, "\":");
    }
}

static void add_label(report *out, name_table_label label)
{
    if (label.text)
        (out->json ? write_json_text : write_csv_text)(&out->text, label.text);
    else
        write_integer(&out->text, label.number);
}

static void begin_row(report *out, const name_table_label *query, const char *event,
                      name_table_label user)
{
    buffer_add_text(&out->text, out->json ? "{\"tick\":" : "");
    write_integer(&out->text, out->tick);
    begin_cell(out, "query");
    if (query)
        add_label(out, *query);
    else if (out->json)
        buffer_add_text(&out->text, "null");
    begin_cell(out, "event");
    (out->json ? write_json_text : buffer_add_text)(&out->text, event);
    begin_cell(out, "user");
    add_label(out, user);
}

static bool end_row(report *out)
{
    buffer_add_text(&out->text, out->json ? "}\n" : "\n");
    return out->text.size < TABLE_WRITE_BYTES || write_standard_output(&out->text);
}

bool report_header(report *out)
{
    if (out->json)
        return true;
    buffer_add_text(&out->text, "tick,query,event,user");
    for (size_t i = 0; out->safe_zones && i < ZONE_COLUMNS; i++)
        buffer_format(&out->text, ",%s", zone_columns[i]);
    return end_row(out) && write_standard_output(&out->text);
}

static bool add_query_events(report *out, const hl_event *events, size_t count)
{
    const name_table_label query = name_table_label_of(&out->queries, events->query);
    for (size_t i = 0; i < count; i++)
        add_ranked(out, events[i].user, i);
    const ranked *rows = take_ranked(out);
    if (!rows)
        return REFUSE_MEMORY();
    for (size_t i = 0; i < count; i++) {
        begin_row(out, &query, events[rows[i].position].enter ? "enter" : "exit", rows[i].user);
        for (size_t column = 0; out->safe_zones && !out->json && column < ZONE_COLUMNS; column++)
            buffer_add_char(&out->text, ',');
        if (!end_row(out))
            return false;
    }
    return true;
}

bool report_events(report *out, const hl_event *events, size_t count)
{
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && events[end].query == events[first].query)
            end++;
        if (!add_query_events(out, events + first, end - first))
            return false;
    }
    return write_standard_output(&out->text);
}

static void add_bound(report *out, double value)
{
    if (isfinite(value))
        write_number(&out->text, value);
    else if (out->json)
        buffer_add_text(&out->text, "null");
    else
        buffer_add_text(&out->text, value < 0 ? "-inf" : "inf");
}

static void add_zone(report *out, const hl_safe_zone *zone)
{
    const double numbers[ZONE_COLUMNS - 1] = {zone->x,      zone->y,          zone->radius,
                                              zone->box.x0, zone->box.y0,     zone->box.x1,
                                              zone->box.y1, zone->facility.x, zone->facility.y};
    for (size_t i = 0; i < ZONE_COLUMNS - 1; i++) {
        begin_cell(out, zone_columns[i]);
        add_bound(out, numbers[i]);
    }
    begin_cell(out, zone_columns[ZONE_COLUMNS - 1]);
    const char *const gap = out->json ? "," : " ";
    buffer_add_text(&out->text, out->json ? "[" : "");
    for (size_t i = 0; i < zone->rival_count; i++) {
        buffer_add_text(&out->text, i ? gap : "");
        write_number(&out->text, zone->rivals[i].x);
        buffer_add_text(&out->text, gap);
        write_number(&out->text, zone->rivals[i].y);
    }
    buffer_add_text(&out->text, out->json ? "]" : "");
}

bool report_zones(report *out, const hl_safe_zone *zones, size_t count)
{
    for (size_t i = 0; i < count; i++)
        add_ranked(out, zones[i].user, i);
    const ranked *rows = take_ranked(out);
    for (size_t i = 0; i < count; i++) {
        if (!rows)
            return REFUSE_MEMORY();
        begin_row(out, NULL, "zone", rows[i].user);
        add_zone(out, &zones[rows[i].position]);
        if (!end_row(out))
            return false;
    }
    return write_standard_output(&out->text);
}

void report_free(report *out)
{
    name_table_free(&out->queries);
    name_table_free(&out->users);
    buffer_free(&out->text);
    buffer_free(&out->order);
}
