#include "tools/lab/trace.h"

#include "base/memory.h"
#include "formats/read/lines.h"
#include "tools/cli/failure.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#define HEADER "hinterland-trace 1 page-size "
#define PART "part "
#define END "end"

static const char *const marks[] = {
    [STEP_EMPTIED] = "empty", [STEP_COUNTING] = "count", [STEP_ANSWERED] = "answered"};

void trace_part_add(trace_part *part, uint32_t page)
{
    buffer_add(&part->requests, &(trace_request){page, part->emptyings}, sizeof(trace_request));
}

void trace_part_mark(trace_part *part, measure_step step)
{
    part->emptyings += step == STEP_EMPTIED;
    part->queries += step == STEP_ANSWERED;
    if (step == STEP_COUNTING) {
        part->first_counted = part->requests.size / sizeof(trace_request);
        part->queries = 0;
    }
}

void trace_part_free(trace_part *part)
{
    buffer_free(&part->label);
    buffer_free(&part->requests);
    *part = (trace_part){0};
}

static bool cannot_write(const trace_writer *writer)
{
    return REFUSE("cannot write the trace to %s: %s", writer->path, strerror(errno));
}

bool trace_create(trace_writer *writer, const char *path, uint32_t page_size)
{
    *writer = (trace_writer){.path = path};
    if (strcmp(path, "-") == 0)
        return REFUSE_USAGE("--trace needs a file, since standard output has the results");
    writer->file = fopen(path, "we");
    return (writer->file && fprintf(writer->file, HEADER "%" PRIu32 "\n", page_size) > 0) ||
           cannot_write(writer);
}

static void write_request(void *context, uint32_t page, hl_role role, bool read)
{
    const trace_writer *writer = context;
    (void)fprintf(writer->file, "%" PRIu32 " %s %s\n", page, hl_role_name(role),
                  read ? "read" : "hit");
    if (writer->kept)
        trace_part_add(writer->kept, page);
}

void trace_begin_part(trace_writer *writer, const char *label, hl_pool_options *pool)
{
    (void)fprintf(writer->file, PART "%s\n", label);
    pool->trace = write_request;
    pool->context = writer;
}

void trace_step(void *writer, measure_step step)
{
    const trace_writer *self = writer;
    (void)fprintf(self->file, "%s\n", marks[step]);
    if (self->kept)
        trace_part_mark(self->kept, step);
}

bool trace_close(trace_writer *writer, bool so_far)
{
    if (!writer->file)
        return so_far;
    if (so_far && !ferror(writer->file))
        (void)fputs(END "\n", writer->file);
    const bool written = !ferror(writer->file), closed = fclose(writer->file) == 0;
    writer->file = NULL;
    return so_far && ((written && closed) || cannot_write(writer));
}

/* A number that ends at a blank or with the line. */
static bool read_number(const char *text, uint32_t *number)
{
    char *end;
    const unsigned long long value = strtoull(text, &end, 10);
    *number = (uint32_t)value;
    return isdigit((unsigned char)*text) && value <= UINT32_MAX && (!*end || is_line_blank(*end));
}

static bool starts_with(const char *line, const char *start)
{
    return strncmp(line, start, strlen(start)) == 0;
}

static bool read_header(line_source *in, uint32_t *page_size)
{
    char *line;
    const line_status status = lines_next(in, &line);
    if (status == LINE_FAILED)
        return false;
    return (status == LINE_READ && starts_with(line, HEADER) &&
            read_number(line + strlen(HEADER), page_size) && *page_size > 0) ||
           REFUSE("%s does not start with '" HEADER "N'; make a trace with --trace", in->name);
}

static bool read_event(trace_part *part, const char *line)
{
    if (part->label.size == 0)
        return REFUSE("expected '" PART "LABEL' before the first request");
    uint32_t page;
    if (read_number(line, &page)) {
        trace_part_add(part, page);
        return true;
    }
    for (size_t step = 0; step < COUNT_OF(marks); step++)
        if (strcmp(line, marks[step]) == 0) {
            trace_part_mark(part, (measure_step)step);
            return true;
        }
    return REFUSE("expected a page number, part, empty, count, answered or end, not '%.40s'", line);
}

static bool next_line(line_source *in, char **line)
{
    const line_status status = lines_next(in, line);
    if (status == LINE_END)
        return REFUSE("%s has no line '" END "', so it was cut short; record it again", in->name);
    if (status != LINE_READ)
        return status == LINE_BAD && lines_fail_here(in);
    for (char *end = *line + strlen(*line); end > *line && is_line_blank(end[-1]);)
        *--end = '\0';
    return true;
}

bool trace_read(const char *path,
                bool (*visit)(void *context, trace_part *part, uint32_t page_size), void *context)
{
    line_source in;
    trace_part part = {0};
    uint32_t page_size = 0;
    char *line = NULL;
    bool read = lines_open(&in, path) && read_header(&in, &page_size), ended = false;
    while (read && !ended && (read = next_line(&in, &line))) {
        ended = strcmp(line, END) == 0;
        if (!ended && !starts_with(line, PART)) {
            read = read_event(&part, line) || lines_fail_here(&in);
            continue;
        }
        read = part.label.size == 0 || visit(context, &part, page_size);
        trace_part_free(&part);
        if (!ended)
            buffer_add_text(&part.label, line + strlen(PART));
    }
    trace_part_free(&part);
    lines_close(&in);
    return read;
}
