/* What becomes of rows without coordinates and of bad rows, whatever the format. */
#include "formats/read/rows.h"

#include "base/buffer.h"
#include "base/failure.h"

#include <inttypes.h>
#include <stdio.h>

bool rows_fail(const row_source *source, uint64_t line)
{
    failure_prefix("%s, %s %" PRIu64 ": ", source->in.name, source->unit, line);
    return false;
}

bool rows_reject(row_source *source, uint64_t line)
{
    if (source->policy != HL_ROWS_SKIP_BAD)
        return rows_fail(source, line);
    if (source->bad.count == 0)
        (void)snprintf(source->first_fault, sizeof source->first_fault, "%.255s",
                       last_failure()->message);
    tally_add(&source->bad, line);
    return true;
}

read_result rows_next(row_source *source, hl_row *row)
{
    for (;;) {
        const read_result result = source->format->next(source, row);
        if (result == READ_END || result == READ_FAILED)
            return result;
        source->number++;
        if (result == READ_OK)
            return result;
        if (result == READ_NO_COORDINATES && source->policy != HL_ROWS_STRICT) {
            tally_add(&source->no_coordinates, row->line);
            continue;
        }
        if (result == READ_NO_COORDINATES)
            failed_with(FAIL(HL_INVALID, "the row has no coordinates; fill them in, or leave out "
                                         "the strict `policy` option"));
        if (!rows_reject(source, row->line))
            return READ_FAILED;
    }
}

static void report_tally(const row_source *source, const row_tally *tally, const char *one,
                         const char *many, const char *first_fault)
{
    if (tally->count == 0)
        return;
    buffer lines = {0};
    for (uint64_t i = 0; i < tally->count && i < TALLY_LINES; i++)
        buffer_format(&lines, "%s%" PRIu64, i ? ", " : "", tally->lines[i]);
    const bool several = tally->count > 1;
    stream_notice(&source->in, HL_NOTICE_NOTE, "%s: skipped %" PRIu64 " %s (%s%s %s%s)%s%s",
                  source->in.name, tally->count, several ? many : one, source->unit,
                  several ? "s" : "", buffer_string(&lines),
                  tally->count > TALLY_LINES ? ", ..." : "", *first_fault ? "; the first: " : "",
                  first_fault);
    buffer_free(&lines);
}

void rows_report(const row_source *source)
{
    const char *assumed = stream_assumed_encoding(&source->in);
    if (assumed)
        stream_notice(&source->in, HL_NOTICE_WARNING,
                      "%s is not UTF-8, so it was read as %s; the `encoding` option names another",
                      source->in.name, assumed);
    if (source->warning)
        stream_notice(&source->in, HL_NOTICE_WARNING, "%s: %s", source->in.name, source->warning);
    report_tally(source, &source->comments, "title or comment", "titles or comments", "");
    report_tally(source, &source->no_coordinates, "row without coordinates",
                 "rows without coordinates", "");
    report_tally(source, &source->bad, "bad row", "bad rows", source->first_fault);
}
