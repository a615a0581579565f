#include "formats/read/records.h"

#include "base/failure.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_FIELDS = HL_MAX_COLUMNS + 3 };

void failure_at_line(const char *name, uint64_t line)
{
    failure_prefix("%s, line %" PRIu64 ": ", name, line);
}

static bool refuse(const record_reader *reader, const char *cause)
{
    failed_with(FAIL(HL_INVALID, "%s", cause));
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
    return is_blank(c) && (c != delimiter || delimiter == *DELIMITER_SPACES);
}

static inline bool is_no_break_space(const char *at)
{
    return at[0] == '\xC2' && at[1] == '\xA0';
}

static inline char *skip_padding(char *at, const char *end, char delimiter)
{
    /* One comparison passes over digits and letters. */
    while (at < end && (signed char)*at <= ' ') {
        if (is_padding(*at, delimiter))
            at++;
        else if (end - at >= 2 && is_no_break_space(at))
            at += 2;
        else
            break;
    }
    return at;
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

bool records_open(record_reader *reader, stream *in, const char *delimiter)
{
    *reader = (record_reader){.in = in, .delimiter = *delimiter, .next_line = 1};
    if (!stream_decode(in, NULL))
        return false;
    (void)snprintf(reader->mark, sizeof reader->mark, "%s", delimiter);
    reader->mark_length = strlen(reader->mark);
    reader->newline = detect_newline(in);
    reader->fields = calloc(MAX_FIELDS, sizeof *reader->fields);
    return reader->fields || out_of_memory();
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
        } else if (*at == delimiter && strncmp(at, reader->mark, reader->mark_length) == 0) {
            state = START;
            at += reader->mark_length - 1;
        } else if (state == START && is_no_break_space(at)) {
            at++;
        } else if (delimiter == *DELIMITER_SPACES && is_blank(*at)) {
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

static inline comment_mark find_comment(const record_reader *reader)
{
    const char *at = reader->in->at;
    if ((*at != '#' && (*at != '/' || at[1] != '/')) || *at == reader->delimiter ||
        reader->delimiter == *DELIMITER_NONE)
        return COMMENT_NONE;
    return at[strspn(at, "#/")] == ' ' ? COMMENT_SURE : COMMENT_MAYBE;
}

/* Brings the whole of the next record into the window. */
static bool find_end(record_reader *reader, char **end)
{
    stream *in = reader->in;
    for (;;) {
        uint64_t inner_breaks = 0;
        char *found = find(in->at, in->end, reader->newline);
        const bool plain = is_plain(reader, found ? found : in->end);
        reader->comment = find_comment(reader);
        if (!plain && reader->comment != COMMENT_SURE)
            found = find_quoted_end(reader, &inner_breaks);
        *end = found ? found : in->end;
        if (!plain && find(in->at, *end, '\0'))
            return refuse(
                reader,
                "this is not text (it has zero bytes); if it is, give the `encoding` option");
        if (*end - in->at > (ptrdiff_t)HL_MAX_ROW_BYTES)
            return refuse(reader, "the row is longer than 16 MiB; is a closing quote missing?");
        if (found || in->finished) {
            reader->next_line += 1 + inner_breaks;
            return true;
        }
        reader->special = NULL;
        in->line = reader->line + inner_breaks;
        if (!stream_fill(in))
            return false;
    }
}

/* The two take_ functions return the delimiter after the field, or end. */
static inline char *take_plain(const record_reader *reader, char *at, char *end, field *out)
{
    const char delimiter = reader->delimiter;
    char *stop = at;
    if (delimiter == *DELIMITER_SPACES) {
        while (stop < end && !is_blank(*stop))
            stop++;
    } else if (reader->mark_length > 1) {
        stop = memmem(at, (size_t)(end - at), reader->mark, reader->mark_length);
        stop = stop ? stop : end;
    } else {
        stop = at < end ? find(at, end, delimiter) : NULL;
        stop = stop ? stop : end;
    }
    const char *last = stop;
    while (last > at && (signed char)last[-1] <= ' ') {
        if (is_blank(last[-1]))
            last--;
        else if (last - at >= 2 && is_no_break_space(last - 2))
            last -= 2;
        else
            break;
    }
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
        failed_with(FAIL(HL_INVALID, "a quote is opened and never closed"));
        return NULL;
    }
    field rest;
    char *stop = take_plain(reader, at + 1, end, &rest);
    if (rest.length == 0)
        return stop;
    failed_with(
        FAIL(HL_INVALID, "text follows a closing quote; write a quote inside a field as \"\""));
    return NULL;
}

static bool split(record_reader *reader, char *at, char *end)
{
    const char delimiter = reader->delimiter;
    while (end > at && is_padding(end[-1], delimiter))
        end--;
    size_t count = 0, filled = 0;
    if (reader->comment == COMMENT_SURE && delimiter == *DELIMITER_SPACES)
        at += strspn(at, "#/"); /* the mark is not a column of a header such as "# x y" */
    for (;; at += reader->mark_length) {
        if (count == MAX_FIELDS)
            return failed_with(
                FAIL(HL_INVALID, "more than 4096 columns besides the id and the coordinates"));
        at = skip_padding(at, end, delimiter);
        field *next = &reader->fields[count++];
        at = at < end && *at == '"' ? take_quoted(reader, at, end, next)
                                    : take_plain(reader, at, end, next);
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

read_result records_try(record_reader *reader)
{
    stream *in = reader->in;
    do {
        if (in->at == in->end && in->finished)
            return READ_END;
        reader->line = reader->next_line;
        char *end;
        if (!find_end(reader, &end))
            return READ_FAILED;
        char *start = in->at;
        in->at = end + (end < in->end);
        if (!split(reader, start, end))
            return READ_BAD_ROW;
    } while (reader->field_count == 0);
    return READ_OK;
}

read_result records_next(record_reader *reader)
{
    const read_result result = records_try(reader);
    if (result != READ_BAD_ROW)
        return result;
    failure_at_line(reader->in->name, reader->line);
    return READ_FAILED;
}
