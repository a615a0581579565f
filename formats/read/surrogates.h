/* Finds JSON escapes that are half of a surrogate pair, and so no character.
 *
 * yajl turns a lone low half into three bytes that are not UTF-8, which can be seen afterwards. A
 * lone high half it joins with any escape that follows, or swaps for '?' and drops the next byte.
 * So lone high halves are made low ones before it sees them. */
#ifndef FORMATS_READ_SURROGATES_H
#define FORMATS_READ_SURROGATES_H

#include <stdbool.h>
#include <stddef.h>

enum { SURROGATE_PAIR_BYTES = 12 };

/* Rewrites JSON text that does not start inside an escape. Returns how much of it is ready to
 * parse: all if it is the last, and otherwise all but an escape or a pair that may be cut. */
size_t surrogates_mark(char *json, size_t size, bool last);

/* Whether a string that yajl decoded from such text had a lone half. */
bool surrogates_found(const char *text, size_t length);

#endif
