/* Parses GeoJSON as it streams by, holding one feature at a time. */
#ifndef FORMATS_READ_FEATURES_H
#define FORMATS_READ_FEATURES_H

#include "base/buffer.h"
#include "formats/read/records.h"

enum { MAX_JSON_DEPTH = 128 };

/* Nested values are JSON text, numbers are as typed, and null is empty. */
typedef struct feature {
    uint64_t line, number; /* where it begins, and its place from 1 */
    read_result result;    /* READ_OK, READ_NO_COORDINATES, or READ_BAD_ROW with the problem */
    const char *problem;
    double x, y;
    const char *id;           /* empty if it has none */
    const buffer *properties; /* a name, a value, a name...; each is terminated */
} feature;

/* Takes collections, features and bare geometries: one, a sequence or an array of them. Puts the
 * last `crs` member in crs, as JSON text. A failure of take gets the feature's place. */
bool features_read(stream *in, bool (*take)(void *context, const feature *found), void *context,
                   buffer *crs);

#endif
