/* The monitor's output: CSV, or JSON as one object a line. Each call writes out all its rows. */
#ifndef TOOLS_MONITOR_REPORT_H
#define TOOLS_MONITOR_REPORT_H

#include "base/buffer.h"
#include "hinterland.h"
#include "tools/monitor/name_table.h"

typedef struct report {
    bool json, safe_zones;
    int64_t tick; /* the tick in progress */
    name_table queries, users;
    buffer text, order;
} report;

bool report_header(report *out);
bool report_events(report *out, const hl_event *events, size_t count);
bool report_zones(report *out, const hl_safe_zone *zones, size_t count);
void report_free(report *out);

#endif
