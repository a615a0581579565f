#include "formats/read/stream.h"

#include "formats/api.h"
#include "formats/read/decoder.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { WINDOW_BYTES = 256 * 1024, GZIP_WINDOW_BITS = 15 + 16 };

typedef struct inflater {
    z_stream zlib;
    bool between_members;
    unsigned char input[WINDOW_BYTES];
} inflater;

typedef struct decoding {
    decoder decoder;
    char *at, *end; /* the bytes not yet decoded */
    size_t capacity;
    char input[];
} decoding;

static bool fail_here(const stream *in)
{
    if (in->line)
        failure_prefix("%s, line %" PRIu64 ": ", in->name, in->line);
    else
        failure_prefix("%s: ", in->name);
    return false;
}

/* Gives fewer than size bytes only at the end of the file. */
static bool read_fully(stream *in, void *into, size_t size, size_t *got)
{
    for (*got = 0; *got < size;) {
        if (in->options.wait && !in->options.wait(in->options.context, in->descriptor))
            return stopped();
        const ssize_t count = read(in->descriptor, (char *)into + *got, size - *got);
        if (count == 0)
            break;
        if (count > 0)
            *got += (size_t)count;
        else if (errno != EINTR)
            return failed_with(FAIL_SYSTEM("cannot read %s", in->name));
    }
    in->bytes_read += *got;
    in->exhausted = !in->inflater && *got < size;
    return true;
}

static bool inflate_step(const stream *in)
{
    inflater *gzip = in->inflater;
    if (gzip->between_members && *gzip->zlib.next_in == 0) { /* padding, as on tapes */
        gzip->zlib.next_in++;
        gzip->zlib.avail_in--;
        return true;
    }
    const int status = inflate(&gzip->zlib, Z_NO_FLUSH);
    gzip->between_members = status == Z_STREAM_END;
    if (status == Z_STREAM_END)
        return inflateReset(&gzip->zlib) == Z_OK || out_of_memory();
    if (status == Z_BUF_ERROR)
        failed_with(
            FAIL(HL_INVALID, "the gzip data is cut short; copy or download the file again"));
    else if (status != Z_OK)
        failed_with(FAIL(HL_INVALID, "the gzip data is damaged (%s); copy or download it again",
                         gzip->zlib.msg ? gzip->zlib.msg : zError(status)));
    return status == Z_OK || fail_here(in);
}

static bool inflate_fully(stream *in, void *into, size_t size, size_t *got)
{
    inflater *gzip = in->inflater;
    gzip->zlib.next_out = into;
    gzip->zlib.avail_out = (uInt)size;
    while (gzip->zlib.avail_out > 0) {
        if (gzip->zlib.avail_in == 0) {
            size_t count;
            if (!read_fully(in, gzip->input, sizeof gzip->input, &count))
                return false;
            in->exhausted = count == 0 && gzip->between_members;
            if (in->exhausted)
                break;
            gzip->zlib.next_in = gzip->input;
            gzip->zlib.avail_in = (uInt)count;
        }
        if (!inflate_step(in)) {
            if (gzip->zlib.avail_out == size)
                return false;
            break; /* zlib will report the fault again */
        }
    }
    *got = size - gzip->zlib.avail_out;
    return true;
}

static bool read_bytes(stream *in, void *into, size_t size, size_t *got)
{
    return (in->inflater ? inflate_fully : read_fully)(in, into, size, got);
}

static bool has_ended(const stream *in)
{
    const decoding *text = in->decoding;
    return in->exhausted && (!text || (text->at == text->end && !text->decoder.unflushed));
}

/* Gives at least one character, unless the text has ended. */
static bool read_text(stream *in, char *into, size_t size, size_t *got)
{
    enum { LONGEST_CHARACTER = 16 };
    decoding *text = in->decoding;
    char *out = into;
    do {
        const size_t kept = (size_t)(text->end - text->at);
        if (kept < LONGEST_CHARACTER && !in->exhausted) {
            size_t count = 0;
            text->at = memmove(text->input, text->at, kept);
            text->end = text->at + kept;
            if (!read_bytes(in, text->end, text->capacity - kept, &count))
                return false;
            text->end += count;
        }
        *text->end = '\0';
        if (!decoder_run(&text->decoder, &text->at, text->end, in->exhausted, &out, into + size) &&
            out == into) {
            failed_with(FAIL(
                HL_INVALID,
                "byte 0x%02X is not %s text; name the file's encoding with the `encoding` option",
                (unsigned char)*text->at, text->decoder.encoding));
            return fail_here(in);
        }
    } while (out == into && !has_ended(in));
    *got = (size_t)(out - into);
    return true;
}

bool stream_decode(stream *in, const char *encoding)
{
    if (in->decoding)
        return true;
    decoding *text = calloc(1, sizeof *text + in->capacity + 1);
    if (!text)
        return out_of_memory();
    const size_t size = (size_t)(in->end - in->at);
    in->decoding = text;
    text->capacity = in->capacity;
    text->at = memcpy(text->input, in->at, size);
    text->end = text->at + size;
    in->end = in->at;
    return decoder_open(&text->decoder, encoding, &text->at, text->end) && stream_fill(in);
}

const char *stream_assumed_encoding(const stream *in)
{
    return in->decoding && in->decoding->decoder.assumed ? in->decoding->decoder.encoding : NULL;
}

/* The first window turned out to be compressed: it becomes the inflater's input. */
static bool start_inflating(stream *in)
{
    inflater *gzip = calloc(1, sizeof *gzip);
    in->inflater = gzip;
    in->exhausted = false;
    if (!gzip || inflateInit2(&gzip->zlib, GZIP_WINDOW_BITS) != Z_OK)
        return out_of_memory();
    gzip->zlib.next_in = gzip->input;
    gzip->zlib.avail_in = (uInt)(in->end - in->at);
    memcpy(gzip->input, in->at, gzip->zlib.avail_in);
    in->end = in->at;
    return stream_fill(in);
}

bool stream_open_with(stream *in, const char *path, const hl_input_options *options)
{
    const bool standard = strcmp(path, "-") == 0;
    *in = (stream){
        .name = standard ? "standard input" : path, .options = *options, .capacity = WINDOW_BYTES};
    in->descriptor =
        standard ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC);
    if (in->descriptor < 0)
        return failed_with(FAIL_SYSTEM("cannot open %s", in->name));
    struct stat file;
    if (fstat(in->descriptor, &file) == 0 && S_ISREG(file.st_mode))
        in->file_bytes = (uint64_t)file.st_size;
    in->at = in->end = in->window = malloc(in->capacity + 1);
    if (!in->window)
        return out_of_memory();
    if (!stream_fill(in))
        return false;
    const bool gzip = in->end - in->at >= 2 && memcmp(in->at, "\x1f\x8b", 2) == 0;
    return !gzip || start_inflating(in);
}

bool stream_fill(stream *in)
{
    const size_t kept = (size_t)(in->end - in->at);
    memmove(in->window, in->at, kept);
    if (kept > in->capacity / 2) {
        char *larger = realloc(in->window, 2 * in->capacity + 1);
        if (!larger)
            return out_of_memory();
        in->window = larger;
        in->capacity *= 2;
    }
    in->at = in->window;
    in->end = in->window + kept;
    const size_t room = in->capacity - kept;
    size_t got = 0;
    if (!(in->decoding ? read_text(in, in->end, room, &got) : read_bytes(in, in->end, room, &got)))
        return false;
    in->end += got;
    in->finished = has_ended(in);
    return true;
}

double stream_share_read(const stream *in)
{
    const uint64_t ahead =
        in->inflater ? in->inflater->zlib.avail_in : (uint64_t)(in->end - in->at);
    return in->file_bytes ? (double)(in->bytes_read - ahead) / (double)in->file_bytes : -1;
}

void stream_notice(const stream *in, hl_notice_kind kind, const char *format, ...)
{
    if (!in->options.notice)
        return;
    char text[2 * MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    in->options.notice(in->options.context, kind, text);
}

bool stream_progress(const stream *in, const char *activity, double done, uint64_t rows)
{
    return !in->options.progress ||
           in->options.progress(in->options.context, activity, done, rows) || stopped();
}

void stream_close(stream *in)
{
    if (in->inflater)
        inflateEnd(&in->inflater->zlib);
    if (in->name && in->descriptor >= 0)
        close(in->descriptor);
    if (in->decoding)
        decoder_close(&in->decoding->decoder);
    free(in->decoding);
    free(in->inflater);
    free(in->window);
    *in = (stream){0};
}
