/* Splits text into records and fields, in place. It knows nothing of what the columns mean. */
#ifndef FORMATS_READ_RECORDS_H
#define FORMATS_READ_RECORDS_H

#include "base/utf8.h"
#include "formats/read/stream.h"

#include <stdint.h>
#include <string.h>

typedef enum read_result {
    READ_OK,
    READ_END,
    READ_FAILED,         /* reading cannot go on; the failure names the file and the place */
    READ_NO_COORDINATES, /* the row has none; no failure is recorded */
    READ_BAD_ROW         /* reading can go on; the failure has the cause, without the place */
} read_result;

/* A delimiter is a string of one character. */
#define DELIMITER_SPACES " " /* any run of spaces and tabs */
#define DELIMITER_NONE "\n"  /* a line is one field */

static inline bool is_delimiter(const char *text)
{
    return !strchr("\"\r\n", *text) && strlen(text) == utf8_length(text);
}

typedef enum comment_mark {
    COMMENT_NONE,
    COMMENT_MAYBE, /* the line starts with # or //, as a value may */
    COMMENT_SURE   /* and a space follows */
} comment_mark;

typedef struct field {
    char *text; /* terminated, unquoted, without the blanks around it */
    size_t length;
} field;

typedef struct record_reader {
    field *fields; /* of the last record, valid until the next */
    size_t field_count;
    uint64_t line; /* where the last record began */
    comment_mark comment;

    stream *in;
    char delimiter, newline; /* the first is the first byte of the mark */
    char mark[UTF8_MAX_BYTES + 1];
    size_t mark_length;
    uint64_t next_line;
    const char *special; /* the window's next quote or zero byte, or its end; NULL: not known */
} record_reader;

/* Call records_close whatever it returns. */
bool records_open(record_reader *reader, stream *in, const char *delimiter);

/* Blank lines are passed over. A record that cannot be split is READ_BAD_ROW. */
read_result records_try(record_reader *reader);

/* The same, but such a record is READ_FAILED. */
read_result records_next(record_reader *reader);
void records_close(record_reader *reader);

/* Puts a file's name and a line before the recorded failure. */
void failure_at_line(const char *name, uint64_t line);

#endif
