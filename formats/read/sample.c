#include "formats/read/sample.h"

#include "base/failure.h"
#include "base/memory.h"
#include "formats/read/names.h"
#include "formats/read/values.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

void sample_free(sample *self)
{
    for (size_t i = 0; i < self->count; i++)
        free(self->records[i].fields);
    free(self->text);
    *self = (sample){0};
}

static bool is_break(char c)
{
    return c == '\n' || c == '\r';
}

/* The end of the window's last whole line. */
static const char *whole_lines_end(const stream *in)
{
    const char *end = in->end;
    while (!in->finished && end > in->at && !is_break(end[-1]))
        end--;
    return end;
}

static bool keep(sample *self, const record_reader *reader)
{
    const size_t bytes = reader->field_count * sizeof(field);
    field *fields = malloc(bytes);
    if (!fields)
        return out_of_memory();
    self->records[self->count++] = (record){memcpy(fields, reader->fields, bytes),
                                            reader->field_count, reader->line, reader->comment};
    return true;
}

/* Faults in the text are left for the real reading to report. */
static bool split_copy(sample *self, const stream *in, const char *delimiter)
{
    const size_t size = (size_t)(whole_lines_end(in) - in->at);
    (void)snprintf(self->delimiter, sizeof self->delimiter, "%s", delimiter);
    self->text = malloc(size + 1);
    if (!self->text)
        return out_of_memory();
    memcpy(self->text, in->at, size);
    stream copy = {.name = in->name,
                   .at = self->text,
                   .end = self->text + size,
                   .finished = true,
                   .decoding = in->decoding};
    record_reader reader;
    bool kept = records_open(&reader, &copy, self->delimiter);
    while (kept && self->count < SAMPLE_RECORDS) {
        const read_result result = records_try(&reader);
        if (result == READ_END || result == READ_FAILED)
            break;
        /* Comments may be many; of a run of them only the last can be a header. */
        if (result == READ_OK && reader.comment == COMMENT_SURE &&
            self->count > SAMPLE_RECORDS / 2 &&
            self->records[self->count - 1].comment == COMMENT_SURE)
            free(self->records[--self->count].fields);
        kept = result != READ_OK || keep(self, &reader);
    }
    records_close(&reader);
    return kept;
}

typedef struct contents {
    size_t filled, numbers, points;
    bool wkt;
} contents;

static contents contents_of(const record *row)
{
    contents found = {0};
    for (size_t i = 0; i < row->count; i++) {
        double numbers[2];
        found.filled += row->fields[i].length > 0;
        const bool number = value_number(&row->fields[i], numbers) != NUMBER_NONE;
        const point_form form = number ? POINT_NONE : value_point(&row->fields[i], numbers);
        found.numbers += number;
        found.points += form != POINT_NONE;
        found.wkt |= form != POINT_NONE && form != POINT_PAIR;
    }
    return found;
}

static bool is_data(const record *row, contents found)
{
    return row->comment != COMMENT_SURE && (found.numbers >= 2 || found.points > 0);
}

static bool names_coordinates(const record *row, const row_options *options)
{
    const char *wanted = options->geometry ? options->geometry : options->x;
    bool seen[AXIS_Y + 1] = {false};
    for (size_t i = 0; i < row->count; i++) {
        if (wanted && !isdigit((unsigned char)*wanted) &&
            strcasecmp(row->fields[i].text, wanted) == 0)
            return true;
        seen[name_read(row->fields[i].text).axis] = true;
    }
    return (seen[AXIS_LONGITUDE] && seen[AXIS_LATITUDE]) || (seen[AXIS_X] && seen[AXIS_Y]);
}

/* Among the records before the data, finds the fullest one that names coordinate columns.
 * Returns count if there is none. */
static size_t find_named_header(const sample *self, size_t data, const row_options *options)
{
    size_t best = self->count, most = 0;
    for (size_t i = self->declared; i <= data && i < self->count; i++) {
        const record *row = &self->records[i];
        const bool fits = data == self->count || row->count == self->records[data].count;
        const size_t merit = 2 * contents_of(row).filled + !row->comment;
        if (merit >= most && (fits || !row->comment) && (i < data || most == 0) &&
            names_coordinates(row, options)) {
            best = i;
            most = merit;
        }
    }
    return best;
}

/* Without such a header, a record is a title if it has no number and fewer values than the data. */
static size_t find_first(const sample *self, size_t data)
{
    size_t first = self->declared;
    for (; first < data; first++) {
        const record *row = &self->records[first];
        const contents found = contents_of(row);
        if (row->comment)
            continue;
        if (data == self->count || found.numbers == found.filled)
            break;
        const size_t width = self->records[data].count;
        if (row->count >= width && (found.filled > 1 || first + 1 == data) &&
            (row->count == width || first + 1 == data))
            break;
    }
    return first;
}

/* A delimiter's score is the number of data records that it makes as wide as the first row. */
static void assess(sample *self, const row_options *options)
{
    size_t data = self->declared;
    while (data < self->count &&
           (self->records[data].comment ||
            !is_data(&self->records[data], contents_of(&self->records[data]))))
        data++;
    self->first = find_named_header(self, data, options);
    const bool named = self->first < self->count;
    if (!named)
        self->first = find_first(self, data);
    for (size_t i = self->first; i < self->count; i++) {
        const record *row = &self->records[i];
        const contents found = contents_of(row);
        const bool even = row->count == self->records[self->first].count;
        if (is_data(row, found))
            self->score += 4U + (even ? 2U + 2U * named : 0) + (row->count > 1 || found.wkt) +
                           (found.numbers == row->count);
    }
    if (named && (data == self->count || self->records[data].count > 1))
        self->score += 3;
    if (self->score == 0 && self->first < self->count)
        self->score = self->records[self->first].count > 1;
}

/* A delimiter at the end of every line does not make a column. */
static void drop_empty_columns(sample *self)
{
    if (self->count - self->first < 2)
        return;
    size_t width = 1;
    for (size_t i = self->first; i < self->count; i++)
        for (size_t column = width; column < self->records[i].count; column++)
            if (self->records[i].fields[column].length > 0)
                width = column + 1;
    for (size_t i = self->first; i < self->count; i++)
        if (self->records[i].count > width)
            self->records[i].count = width;
}

static bool try_delimiter(sample *best, const stream *in, const char *delimiter,
                          const row_options *options)
{
    if (best->text && !memmem(in->at, (size_t)(in->end - in->at), delimiter, strlen(delimiter)))
        return true;
    sample trial = {.declared = best->declared};
    const bool split = split_copy(&trial, in, delimiter);
    if (split) {
        assess(&trial, options);
        drop_empty_columns(&trial);
    }
    if (split && (!best->text || trial.score > best->score)) {
        sample_free(best);
        *best = trial;
    } else {
        sample_free(&trial);
    }
    return split;
}

/* Tries each other sign or control character near the start of the text. */
static bool try_unusual(sample *best, const stream *in, const row_options *options)
{
    enum { LOOKED_AT = 2048, MOST_TRIED = 96 };
    char tried[MOST_TRIED + UTF8_MAX_BYTES + 1] = "\t;|, \"\r\n.+-()";
    size_t length;
    for (const char *at = in->at; at < in->end && at - in->at < LOOKED_AT; at += length) {
        char candidate[UTF8_MAX_BYTES + 1] = "";
        length = utf8_length(at);
        if (length == 0 || strlen(tried) > MOST_TRIED)
            break;
        memcpy(candidate, at, length);
        if (isalnum((unsigned char)*at) || strstr(tried, candidate))
            continue;
        memcpy(tried + strlen(tried), candidate, length + 1);
        if (!try_delimiter(best, in, candidate, options))
            return false;
    }
    return true;
}

/* Excel's first line "sep=;". */
static bool read_declaration(const char *at, char *delimiter)
{
    at += *at == '"';
    if (strncasecmp(at, "sep=", strlen("sep=")) != 0)
        return false;
    at += strlen("sep=");
    if (!is_break(*at) && *at != '"')
        memcpy(delimiter, at, utf8_length(at));
    return true;
}

bool sample_take(sample *self, stream *in, const row_options *options)
{
    /* In order of preference: commas also occur in numbers, and spaces in anything. */
    static const char *const usual[] = {"\t", ";", "|", ",", DELIMITER_SPACES};
    *self = (sample){0};
    while (!in->finished && whole_lines_end(in) == in->at &&
           in->end - in->at <= (ptrdiff_t)HL_MAX_ROW_BYTES)
        if (!stream_fill(in))
            return false;
    *in->end = '\0';
    char declared[UTF8_MAX_BYTES + 1] = "";
    self->declared = read_declaration(in->at, declared);
    if (options->delimiter || *declared)
        return try_delimiter(self, in, options->delimiter ? options->delimiter : declared, options);
    if (strncmp(in->at, "id,x,y", strlen("id,x,y")) == 0)
        return try_delimiter(self, in, ",", options);
    for (size_t i = 0; i < COUNT_OF(usual); i++)
        if (!try_delimiter(self, in, usual[i], options))
            return false;
    const bool convincing = self->score > 6 * (self->count - self->first);
    return convincing || try_unusual(self, in, options);
}
