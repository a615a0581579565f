#include "tools/lab/stats.h"

#include "formats/write/escape.h"
#include "tools/cli/failure.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

static void add_counters(buffer *out, const hl_counters *counters, const char *separator)
{
    buffer_format(out, "\"seconds\": %.9f,%s", counters->seconds, separator);
    buffer_format(out, "\"page_requests\": %" PRIu64 ",%s", counters->page_requests, separator);
    buffer_format(out, "\"page_reads\": %" PRIu64 ",%s", counters->page_reads, separator);
    buffer_add_text(out, "\"reads_by_role\": {");
    for (int role = 0; role < HL_ROLE_COUNT; role++)
        buffer_format(out, "%s\"%s\": %" PRIu64, role ? ", " : "", hl_role_name((hl_role)role),
                      counters->reads_by_role[role]);
    buffer_format(out, "},%s\"candidates\": %" PRIu64 ",%s", separator, counters->candidates,
                  separator);
    buffer_format(out, "\"verified\": %" PRIu64 ",%s", counters->verified, separator);
    buffer_format(out, "\"points_accessed\": %" PRIu64 ",%s", counters->points_accessed, separator);
    buffer_format(out, "\"sig_lists\": %" PRIu64 ",%s", counters->sig_lists, separator);
    buffer_format(out, "\"sig_entries\": %" PRIu64 ",%s", counters->sig_entries, separator);
    buffer_format(out, "\"sig_scanned\": %" PRIu64, counters->sig_scanned);
    if (counters->sig_lists > 0) {
        buffer_format(out, ",%s\"mean_sig_list\": ", separator);
        write_number(out, (double)counters->sig_entries / (double)counters->sig_lists);
    }
}

static void add_stats(buffer *out, const run_stats *stats)
{
    buffer_add_text(out, "{\n  \"algorithm\": ");
    write_json_text(out, stats->algorithm);
    buffer_format(out, ",\n  \"threads\": %zu,\n", stats->threads);
    buffer_format(out, "  \"buffer_pages\": %" PRIu64 ",\n", stats->buffer_pages);
    buffer_format(out, "  \"page_size\": %" PRIu32 ",\n", stats->page_size);
    buffer_format(out, "  \"queries\": %" PRIu64 ",\n", stats->counted.queries);
    for (const named_count *more = stats->more; more && more->name; more++)
        buffer_format(out, "  \"%s\": %" PRIu64 ",\n", more->name, more->count);
    buffer_format(out, "  \"results\": %" PRIu64 ",\n  ", stats->counted.results);
    add_counters(out, &stats->counted.total, "\n  ");
    if (stats->knows_unused_reads)
        buffer_format(out, ",\n  \"unused_reads\": %" PRIu64, stats->unused_reads);
    buffer_add_text(out, ",\n  \"phases\": {");
    for (int phase = 0; phase < HL_PHASE_COUNT; phase++) {
        buffer_format(out, "%s\n    \"%s\": {", phase ? "," : "", hl_phase_name((hl_phase)phase));
        add_counters(out, &stats->counted.phases[phase], " ");
        buffer_add_char(out, '}');
    }
    buffer_add_text(out, "\n  }\n}\n");
}

static bool save(const char *path, const buffer *text)
{
    FILE *file = strcmp(path, "-") == 0 ? stderr : fopen(path, "we");
    bool saved = file && fwrite(text->data, 1, text->size, file) == text->size;
    if (file && file != stderr)
        saved = fclose(file) == 0 && saved;
    return saved || REFUSE("cannot write the statistics to %s: %s", path, strerror(errno));
}

bool write_stats(const char *path, const run_stats *stats)
{
    buffer text = {0};
    add_stats(&text, stats);
    const bool written = text.failed ? REFUSE_MEMORY() : save(path, &text);
    buffer_free(&text);
    return written;
}
