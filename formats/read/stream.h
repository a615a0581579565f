/* The bytes of a file or of standard input, gzip or not, through a window that readers scan and
 * may change in place. */
#ifndef FORMATS_READ_STREAM_H
#define FORMATS_READ_STREAM_H

#include "hinterland-formats.h"

typedef struct stream {
    const char *name; /* for messages */
    char *at, *end;   /* the bytes not yet consumed; *end may be written too */
    uint64_t line;    /* that the reader has reached, for messages; 0: it does not say */
    bool finished;    /* nothing follows end */

    hl_input_options options; /* for its callbacks */
    int descriptor;
    uint64_t file_bytes, bytes_read; /* the first is 0 for a pipe */
    char *window;
    size_t capacity;
    struct inflater *inflater; /* NULL unless the file is gzip */
    struct decoding *decoding; /* NULL until stream_decode */
    bool exhausted;            /* the file, inflated, has no more bytes */
} stream;

/* "-" is standard input. Fills the window once. Call stream_close whatever it returns. */
bool stream_open_with(stream *in, const char *path, const hl_input_options *options);

/* The same, without callbacks. */
static inline bool stream_open(stream *in, const char *path)
{
    return stream_open_with(in, path, &(hl_input_options){0});
}

/* For text, before anything is consumed: from here on the window is valid UTF-8 without a
 * byte-order mark. encoding is as iconv names it; NULL detects UTF-8, UTF-16 and Windows-1252. */
bool stream_decode(stream *in, const char *encoding);

/* The code page that was taken for want of valid UTF-8, or NULL. */
const char *stream_assumed_encoding(const stream *in);

/* Moves the unconsumed bytes to the front and fills the window, growing it if they take much.
 * The bytes before a fault in the gzip data or the encoding are given first. */
bool stream_fill(stream *in);

/* From 0 to 1, or -1 if the length is unknown. */
double stream_share_read(const stream *in);
void stream_close(stream *in);

/* These call the callbacks. False: the caller asked to stop, and the failure is kept. */
__attribute__((format(printf, 3, 4))) void stream_notice(const stream *in, hl_notice_kind kind,
                                                         const char *format, ...);
bool stream_progress(const stream *in, const char *activity, double done, uint64_t rows);

/* Call it after each row, with the count so far. */
static inline bool stream_row_done(const stream *in, const char *activity, uint64_t rows)
{
    enum { ROWS_PER_REPORT = 256 };
    return rows % ROWS_PER_REPORT != 0 ||
           stream_progress(in, activity, stream_share_read(in), rows);
}

#endif
