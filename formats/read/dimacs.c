/* The coordinate files of the 9th DIMACS Challenge: "c" comments, "p aux sp co N", "v ID X Y". */
#include "base/failure.h"
#include "base/number.h"
#include "formats/read/formats.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_WORDS = 6 };

typedef struct dimacs {
    uint64_t line, announced, nodes;
    char *words[MAX_WORDS];
    size_t word_count; /* stops at MAX_WORDS, which no valid line has */
} dimacs;

static bool is_blank(char c)
{
    return c == ' ' || c == '\t' || c == '\r';
}

/* The first line that is neither blank nor a comment must be a problem line. */
static bool recognises_dimacs(const stream *in)
{
    const char *at = in->at;
    if (in->end - at >= 3 && memcmp(at, "\xef\xbb\xbf", 3) == 0)
        at += 3;
    while (at && at < in->end && *at != 'p')
        at = is_blank(*at) || *at == '\n' ? at + 1
             : *at == 'c'                 ? memchr(at, '\n', (size_t)(in->end - at))
                                          : NULL;
    char start[8] = "";
    for (size_t size = 0; at && at < in->end && size < sizeof start - 1; at++)
        if (!is_blank(*at))
            start[size++] = *at;
        else if (size && start[size - 1] != ' ')
            start[size++] = ' ';
    return strcmp(start, "p aux s") == 0 || strncmp(start, "p sp ", strlen("p sp ")) == 0;
}

static void split_words(dimacs *file, char *at, const char *end)
{
    for (file->word_count = 0; file->word_count < MAX_WORDS; *at++ = '\0') {
        while (at < end && is_blank(*at))
            at++;
        if (at >= end)
            return;
        file->words[file->word_count++] = at;
        for (; at < end && !is_blank(*at); at++)
            if (*at == '\0') /* so that it cannot cut a word short unseen */
                *at = '?';
    }
}

/* Passes over blank lines and comments. */
static read_result next_line(dimacs *file, stream *in)
{
    for (;;) {
        const size_t size = (size_t)(in->end - in->at);
        char *start = in->at, *end = memchr(start, '\n', size);
        if ((end ? (size_t)(end - start) : size) > (size_t)HL_MAX_ROW_BYTES) {
            failed_with(FAIL(HL_INVALID, "the line is longer than 16 MiB; is this a DIMACS file?"));
            failure_at_line(in->name, file->line + 1);
            return READ_FAILED;
        }
        if (!end && !in->finished) {
            if (!stream_fill(in))
                return READ_FAILED;
            continue;
        }
        if (size == 0)
            return READ_END;
        in->at = end ? end + 1 : in->end;
        file->line++;
        split_words(file, start, end ? end : in->end);
        if (file->word_count && file->words[0][0] != 'c')
            return READ_OK;
    }
}

static bool read_problem_line(dimacs *file)
{
    char *const *words = file->words;
    if (file->word_count != 5 || strcmp(words[2], "sp") != 0 || strcmp(words[3], "co") != 0)
        return failed_with(FAIL(
            HL_INVALID, "this DIMACS file has no coordinates; load the .co file, which starts with "
                        "'p aux sp co N'"));
    if (!number_is_plain_integer(words[4]) || words[4][0] == '-')
        return failed_with(FAIL(HL_INVALID, "'%.60s' is not a number of nodes", words[4]));
    file->announced = strtoull(words[4], NULL, 10);
    return true;
}

static bool open_dimacs(row_source *source, const row_options *options)
{
    dimacs *file = calloc(1, sizeof *file);
    source->state = file;
    if (!file)
        return out_of_memory();
    size_t position;
    if (!refuse_text_options(source, options, "a DIMACS file") ||
        (options->id &&
         !find_id_column(source, (const char *const[]){"id"}, 1, options->id, &position)) ||
        !stream_decode(&source->in, options->encoding) ||
        next_line(file, &source->in) == READ_FAILED)
        return false;
    if (!read_problem_line(file)) {
        failure_at_line(source->in.name, file->line);
        return false;
    }
    source->metric = HL_PLANE;
    source->choice = "DIMACS coordinates as typed, id: node number";
    return true;
}

static bool read_coordinate(const char *word, double *value)
{
    return number_parse(word, strlen(word), value) ||
           failed_with(FAIL(HL_INVALID, "'%.60s' is not a finite number such as -75716571", word));
}

static bool read_node(dimacs *file, hl_row *row)
{
    const bool node = strcmp(file->words[0], "v") == 0;
    file->nodes += node;
    if (!node || file->word_count != 4)
        return failed_with(FAIL(HL_INVALID, "the line is not 'v ID X Y'; mend it or remove it"));
    row->id = file->words[1];
    row->values = NULL;
    return read_coordinate(file->words[2], &row->x) && read_coordinate(file->words[3], &row->y);
}

static read_result next_dimacs(row_source *source, hl_row *row)
{
    dimacs *file = source->state;
    const read_result result = next_line(file, &source->in);
    row->line = file->line;
    if (result == READ_OK)
        return read_node(file, row) ? READ_OK : READ_BAD_ROW;
    if (result == READ_FAILED || file->nodes == file->announced)
        return result;
    failed_with(FAIL(HL_INVALID,
                     "%s ends at line %" PRIu64 " after %" PRIu64 " nodes, but its 'p' line has "
                     "%" PRIu64 "; copy the file again or correct that line",
                     source->in.name, file->line, file->nodes, file->announced));
    return READ_FAILED;
}

static void close_dimacs(row_source *source)
{
    free(source->state);
}

const row_format dimacs_format = {recognises_dimacs, open_dimacs, next_dimacs, close_dimacs};
