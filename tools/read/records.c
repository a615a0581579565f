#include "tools/read/records.h"

#include "tools/base/failure.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_FIELDS = HL_MAX_COLUMNS + 3 };

void failure_at_line(const char *name, uint64_t line)
{
    failure_prefix("%s, line %" PRIu64 ": ", name, line);
}

static bool refuse(const record_reader *reader, const char *cause)
{
    failure_record(EXIT_FAILED, "%s", cause);
    failure_at_line(reader->in->name, reader->line);
    return false;
}

static inline char *find(char *at, const char *end, char c)
{
    return memchr(at, c, (size_t)(end - at));
}

static inline bool is_blank(char c)
{
    return c == ' ' || c == '\t' || c == '\r';
}

static inline bool is_padding(char c, char delimiter)
{
    return is_blank(c) && (c != delimiter || delimiter == DELIMITER_SPACES);
}

/* The commonest candidate outside quotes on the first line that is not blank. */
static char detect_delimiter(const stream *in, char newline)
{
    static const char candidates[] = "\t;|,";
    size_t counts[sizeof candidates] = {0};
    const char *at = in->at;
    while (at < in->end && (is_blank(*at) || *at == '\n'))
        at++;
    for (bool quoted = false; at < in->end && (quoted || *at != newline); at++) {
        const char *candidate = strchr(candidates, *at);
        quoted ^= *at == '"';
        if (candidate && !quoted)
            counts[candidate - candidates]++;
    }
    size_t best = 0;
    for (size_t i = 1; candidates[i]; i++)
        if (counts[i] > counts[best])
            best = i;
    return (char)(counts[best] ? candidates[best] : DELIMITER_SPACES);
}

/* Bare carriage returns end the lines if the first line break outside quotes is one. */
static char detect_newline(const stream *in)
{
    const char *at = in->at;
    for (bool quoted = false; at < in->end && (quoted || (*at != '\r' && *at != '\n')); at++)
        quoted ^= *at == '"';
    const char *first = at;
    while (at < in->end && *at == '\r')
        at++;
    return at > first && (at == in->end || *at != '\n') ? '\r' : '\n';
}

bool records_open(record_reader *reader, stream *in, char delimiter)
{
    if (in->end - in->at >= 3 && memcmp(in->at, "\xEF\xBB\xBF", 3) == 0)
        in->at += 3;
    *reader = (record_reader){
        .in = in, .delimiter = delimiter, .newline = detect_newline(in), .next_line = 1};
    if (delimiter == DELIMITER_DETECT)
        reader->delimiter = detect_delimiter(in, reader->newline);
    reader->fields = calloc(MAX_FIELDS, sizeof *reader->fields);
    return reader->fields || FAIL_MEMORY();
}

void records_close(record_reader *reader)
{
    free(reader->fields);
    reader->fields = NULL;
}

/* The line break that ends a record with quotes, or NULL if the window ends first.
 * A quote is special only at the start of a field. */
static char *find_quoted_end(const record_reader *reader, uint64_t *inner_breaks)
{
    enum { START, PLAIN, QUOTED, CLOSED } state = START;
    const char delimiter = reader->delimiter;
    for (char *at = reader->in->at; at < reader->in->end; at++) {
        if (state == QUOTED) {
            *inner_breaks += *at == reader->newline;
            state = *at == '"' ? CLOSED : QUOTED;
        } else if (*at == reader->newline) {
            return at;
        } else if (*at == '"' && state != PLAIN) {
            state = QUOTED;
        } else if (*at == delimiter || (delimiter == DELIMITER_SPACES && is_blank(*at))) {
            state = START;
        } else if (state != START || !is_blank(*at)) {
            state = PLAIN;
        }
    }
    return NULL;
}

/* Whether the record up to end has no quote and no zero byte. One search serves many records. */
static inline bool is_plain(record_reader *reader, const char *end)
{
    stream *in = reader->in;
    if (!reader->special || reader->special < in->at) {
        *in->end = '\0';
        reader->special = strchrnul(in->at, '"');
    }
    return reader->special >= end;
}

/* Brings the whole of the next record into the window. */
static bool find_end(record_reader *reader, char **end)
{
    stream *in = reader->in;
    for (;;) {
        uint64_t inner_breaks = 0;
        char *found = find(in->at, in->end, reader->newline);
        const bool plain = is_plain(reader, found ? found : in->end);
        if (!plain)
            found = find_quoted_end(reader, &inner_breaks);
        *end = found ? found : in->end;
        if (!plain && find(in->at, *end, '\0'))
            return refuse(reader, "this is not UTF-8 text (it has zero bytes); save it as UTF-8");
        if (*end - in->at > (ptrdiff_t)HL_MAX_ROW_BYTES)
            return refuse(reader, "the row is longer than 16 MiB; is a closing quote missing?");
        if (found || in->finished) {
            reader->next_line += 1 + inner_breaks;
            return true;
        }
        reader->special = NULL;
        if (!stream_fill(in))
            return false;
    }
}

/* The two take_ functions return the delimiter after the field, or end. */
static inline char *take_plain(char *at, char *end, char delimiter, field *out)
{
    char *stop = at;
    if (delimiter == DELIMITER_SPACES) {
        while (stop < end && !is_blank(*stop))
            stop++;
    } else {
        stop = at < end ? find(at, end, delimiter) : NULL;
        stop = stop ? stop : end;
    }
    const char *last = stop;
    while (last > at && is_blank(last[-1]))
        last--;
    *out = (field){at, (size_t)(last - at)};
    return stop;
}

static char *take_quoted(const record_reader *reader, char *at, char *end, field *out)
{
    *out = (field){at, 0};
    for (at++; at < end; at++) {
        if (*at == '"' && (at + 1 == end || at[1] != '"'))
            break;
        at += *at == '"';
        out->text[out->length++] = *at;
    }
    if (at == end) {
        refuse(reader, "a quote is opened and never closed");
        return NULL;
    }
    field rest;
    char *stop = take_plain(at + 1, end, reader->delimiter, &rest);
    if (rest.length == 0)
        return stop;
    refuse(reader, "text follows a closing quote; write a quote inside a field as \"\"");
    return NULL;
}

static bool split(record_reader *reader, char *at, char *end)
{
    const char delimiter = reader->delimiter;
    while (end > at && is_padding(end[-1], delimiter))
        end--;
    size_t count = 0, filled = 0;
    for (;; at++) {
        if (count == MAX_FIELDS)
            return refuse(reader, "more than 4096 columns besides the id and the coordinates");
        while (at < end && is_padding(*at, delimiter))
            at++;
        field *next = &reader->fields[count++];
        at = at < end && *at == '"' ? take_quoted(reader, at, end, next)
                                    : take_plain(at, end, delimiter, next);
        if (!at)
            return false;
        next->text[next->length] = '\0';
        filled += next->length;
        if (at == end)
            break;
    }
    reader->field_count = filled ? count : 0;
    return true;
}

read_result records_next(record_reader *reader)
{
    stream *in = reader->in;
    do {
        if (in->at == in->end && in->finished)
            return READ_END;
        reader->line = reader->next_line;
        char *end;
        if (!find_end(reader, &end) || !split(reader, in->at, end))
            return READ_FAILED;
        in->at = end + (end < in->end);
    } while (reader->field_count == 0);
    return READ_OK;
}
