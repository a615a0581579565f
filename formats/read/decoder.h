/* Turns text of any encoding into valid UTF-8, a buffer at a time. */
#ifndef FORMATS_READ_DECODER_H
#define FORMATS_READ_DECODER_H

#include <iconv.h>
#include <stdbool.h>
#include <stddef.h>

/* Start from {0}. */
typedef struct decoder {
    const char *encoding; /* NULL while the text is ASCII and nothing says more */
    bool assumed;         /* the encoding is a guess */
    bool converts;        /* false for UTF-8, which is only checked */
    bool unflushed;       /* the converter may hold a letter back, in case an accent follows */
    iconv_t converter;
} decoder;

/* Looks at the first bytes, and moves *at past a byte-order mark, which overrides encoding. */
bool decoder_open(decoder *self, const char *encoding, char **at, const char *end);

/* Decodes from *at into *out and advances both. It stops near out_end, and before a character that
 * may be cut unless these bytes are the last. *end must be zero. False: *at is not valid text.
 * The text has ended once the last bytes are taken and `unflushed` is false. */
bool decoder_run(decoder *self, char **at, const char *end, bool last, char **out,
                 const char *out_end);
void decoder_close(decoder *self);

#endif
