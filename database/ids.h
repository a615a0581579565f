/* Ids as users type them, and the name index that finds a text id's key.
 *
 * A name's entry lies in the bucket of its 48-bit hash, at any of 65,536 slots. The text itself
 * is the first string of the key's record, and decides between the entries of a bucket. */
#ifndef DATABASE_IDS_H
#define DATABASE_IDS_H

#include "btree/btree.h"

enum { NAME_BUCKET_SIZE = 1 << 16, INTEGER_TEXT_BYTES = 21 };

/* Accepts only the canonical form, the one that id_format writes. */
bool id_parse_integer(const char *text, int64_t *value);

/* Returns the length. */
size_t id_format(int64_t value, char text[INTEGER_TEXT_BYTES]);

/* The first slot of the text's bucket. Part of the file format. */
int64_t name_bucket(const char *text);

typedef struct name_search {
    bool found;
    int64_t key;  /* if found */
    int64_t slot; /* the slot of its entry if found, or else a free slot */
} name_search;

/* Gives at least so many of the first fields of a key's record, which must exist. */
typedef hl_status (*record_source)(void *context, int64_t key, size_t fields, byte_span *record);

hl_status name_find(pager *pages, const btree *names, record_source source, void *context,
                    const char *text, name_search *out);

#endif
