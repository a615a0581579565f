#include <string.h>

#include "database/reader.h"

void counters_add(hl_counters *sum, const hl_counters *more)
{
    sum->seconds += more->seconds;
    sum->page_requests += more->page_requests;
    sum->page_reads += more->page_reads;
    for (size_t role = 0; role < HL_ROLE_COUNT; role++)
        sum->reads_by_role[role] += more->reads_by_role[role];
    sum->candidates += more->candidates;
    sum->verified += more->verified;
    sum->points_accessed += more->points_accessed;
    sum->sig_lists += more->sig_lists;
    sum->sig_entries += more->sig_entries;
    sum->sig_scanned += more->sig_scanned;
}

void reader_absorb(hl_reader *self, hl_reader *clone)
{
    pager_drop_ahead(&clone->pages);
    self->pages.ahead.unused += clone->pages.ahead.unused;
    self->queries += clone->queries;
    self->results += clone->results;
    for (size_t phase = 0; phase < HL_PHASE_COUNT; phase++) {
        clone->phases[phase].seconds = 0;
        counters_add(&self->phases[phase], &clone->phases[phase]);
    }
    hl_stats_reset(clone);
}

void hl_stats_add(const hl_reader *reader, hl_stats *sum)
{
    sum->queries += reader->queries;
    sum->results += reader->results;
    for (size_t phase = 0; phase < HL_PHASE_COUNT; phase++) {
        counters_add(&sum->phases[phase], &reader->phases[phase]);
        counters_add(&sum->total, &reader->phases[phase]);
    }
}

uint64_t hl_unused_reads(const hl_reader *reader)
{
    return reader->pages.ahead.unused;
}

void hl_stats_reset(hl_reader *reader)
{
    pager_drop_ahead(&reader->pages);
    reader->pages.ahead.unused = 0;
    reader->queries = reader->results = 0;
    memset(reader->phases, 0, sizeof reader->phases);
}

const char *hl_phase_name(hl_phase phase)
{
    static const char *const names[HL_PHASE_COUNT] = {"lookup",    "search",       "pruning",
                                                      "filtering", "verification", "output"};
    return (unsigned)phase < HL_PHASE_COUNT ? names[phase] : NULL;
}

const char *hl_role_name(hl_role role)
{
    static const char *const names[HL_ROLE_COUNT] = {"facilities", "users",      "voronoi",
                                                     "ids",        "attributes", "other"};
    return (unsigned)role < HL_ROLE_COUNT ? names[role] : NULL;
}
