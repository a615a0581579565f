/* What the monitor's entry points share. */
#ifndef QUERY_MONITOR_GUARD_H
#define QUERY_MONITOR_GUARD_H

#include "query/monitor/monitor.h"

static inline hl_status monitor_ready(const hl_monitor *self)
{
    return self->broken ? FAIL(HL_INVALID, "an earlier call on this monitor failed; close it")
                        : HL_OK;
}

/* Returns status, having marked the monitor as broken unless that is HL_OK. */
static inline hl_status monitor_changed(hl_monitor *self, hl_status status)
{
    self->broken |= status != HL_OK;
    return status;
}

/* Places all users anew if queries have come or gone behind their backs. */
hl_status monitor_refresh_users(hl_monitor *self);

#endif
