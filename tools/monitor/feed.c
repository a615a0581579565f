#include "tools/monitor/feed.h"

#include "formats/read/lines.h"
#include "tools/cli/failure.h"
#include "tools/monitor/request.h"

#include <time.h>

static double now(const feed *self)
{
    struct timespec time = {0};
    if (self->timed)
        (void)clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

static bool hand_out_zones(feed *self)
{
    if (!self->out.safe_zones)
        return true;
    const hl_safe_zone *zones;
    size_t count;
    const double start = now(self);
    const hl_status status = hl_monitor_new_zones(self->monitor, &zones, &count);
    self->seconds += now(self) - start;
    return succeeded(status) && report_zones(&self->out, zones, count);
}

static bool close_tick(feed *self)
{
    const hl_event *events;
    size_t count;
    const double start = now(self);
    const hl_status status = hl_monitor_tick(self->monitor, &events, &count);
    self->seconds += now(self) - start;
    if (!succeeded(status) || !report_events(&self->out, events, count) || !hand_out_zones(self))
        return false;
    name_table_sweep(&self->out.users);
    name_table_sweep(&self->out.queries);
    self->out.tick++;
    self->pending = false;
    return true;
}

static hl_status call_monitor(hl_monitor *monitor, const request *asked, int64_t key)
{
    switch (asked->verb) {
    case VERB_MOVE:
        return hl_monitor_move(monitor, key, asked->x, asked->y);
    case VERB_REMOVE:
        return hl_monitor_remove(monitor, key);
    case VERB_UNWATCH:
        return hl_monitor_unwatch(monitor, key);
    default:
        return hl_monitor_watch(monitor, key,
                                asked->has_place
                                    ? (hl_site){.kind = HL_SITE_AT, .x = asked->x, .y = asked->y}
                                    : (hl_site){.kind = HL_SITE_ID, .id = asked->name});
    }
}

/* The library's message would give the numeric key, so this one gives the name. */
static line_status explain(hl_status status, const request *asked)
{
    if (status == HL_EXISTS)
        failure_record(EXIT_FAILED, "'%.200s' is watched already; unwatch it first", asked->name);
    else if (status == HL_NOT_FOUND && asked->verb == VERB_UNWATCH)
        failure_record(EXIT_FAILED, "'%.200s' is not watched", asked->name);
    else if (status == HL_NOT_FOUND && asked->verb == VERB_REMOVE)
        failure_record(EXIT_FAILED, "there is no user '%.200s'", asked->name);
    else
        (void)succeeded(status);
    const bool harmless = status == HL_EXISTS || status == HL_NOT_FOUND || status == HL_INVALID;
    return harmless ? LINE_BAD : LINE_FAILED;
}

static line_status apply(feed *self, const request *asked)
{
    const request_verb verb = asked->verb;
    if (verb == VERB_NONE || verb == VERB_TICK)
        return verb == VERB_NONE || close_tick(self) ? LINE_READ : LINE_FAILED;
    name_table *names =
        verb == VERB_MOVE || verb == VERB_REMOVE ? &self->out.users : &self->out.queries;
    name_table_place place;
    if (!name_table_find(names, asked->name, &place))
        return LINE_FAILED;
    const double start = now(self);
    const hl_status status = call_monitor(self->monitor, asked, place.key);
    self->seconds += now(self) - start;
    if (status != HL_OK)
        return explain(status, asked);
    name_table_mark(names, place, verb == VERB_MOVE || verb == VERB_WATCH);
    self->pending = true;
    self->watches += verb == VERB_WATCH;
    return verb != VERB_WATCH || hand_out_zones(self) ? LINE_READ : LINE_FAILED;
}

static bool add_stored_user(void *context, const hl_point *point, const hl_record *record)
{
    const request move = {VERB_MOVE, record->id, true, point->x, point->y};
    return apply(context, &move) == LINE_READ;
}

bool feed_layer(feed *self, hl_reader *reader, const hl_layer *users)
{
    const hl_status status = hl_scan_ids(reader, users, add_stored_user, self);
    return status != HL_STOPPED && succeeded(status);
}

static bool read_events(feed *self, line_source *in)
{
    for (;;) {
        char *line;
        request asked;
        line_status status = lines_next(in, &line);
        if (status == LINE_READ)
            status = request_parse(line, &asked) ? apply(self, &asked) : LINE_BAD;
        if (status == LINE_END || status == LINE_FAILED)
            return status == LINE_END;
        if (status == LINE_BAD) {
            (void)lines_fail_here(in);
            if (self->strict)
                return false;
            note("%s (line skipped)", last_failure()->message);
            self->skipped++;
        }
    }
}

bool feed_input(feed *self)
{
    line_source in;
    const bool done = lines_open(&in, "-") && report_header(&self->out) && read_events(self, &in) &&
                      (!self->pending || close_tick(self));
    lines_close(&in);
    return done;
}
