/* A paged B+-tree from unique 64-bit keys to 32- or 64-bit values.
 *
 * Invariants. A file may break them, so pages are checked as they are read (B3 and B5 only
 * when all of a page is read) and give HL_DAMAGED. Test builds assert that edits keep B1, B2 and
 * B4. B1. The height is at most MAX_BTREE_HEIGHT, and a child's level is one less than its
 * parent's. B2. A page has at least one entry, and at most its capacity. B3. Keys ascend. An inner
 * page's key i is at most every key under child i, and above every key under child i - 1. Its key 0
 * is ignored. B4. Only a leaf is dense, and only from format 2 on. Its window ends at or below
 * INT64_MAX. B5. A dense leaf's count is the number of its slots in use. */
#ifndef BTREE_BTREE_H
#define BTREE_BTREE_H

#include "pager/shadow.h"

enum { MAX_BTREE_HEIGHT = 12 };

/* As stored in the catalog. */
typedef struct btree {
    page_id root;
    uint16_t height; /* 0: empty */
    uint16_t value_bytes;
} btree;

typedef struct btree_entry {
    int64_t key;
    uint64_t value;
} btree_entry;

/* Finds the entry with the least key that is not below key. */
hl_status btree_seek(pager *pages, const btree *self, int64_t key, hl_role role, btree_entry *entry,
                     bool *found);

/* Finds the value under exactly this key. */
hl_status btree_get(pager *pages, const btree *self, int64_t key, hl_role role, uint64_t *value,
                    bool *found);

/* The B+-tree must not be empty. */
hl_status btree_last(pager *pages, const btree *self, hl_role role, btree_entry *entry);

/* Adds the entry, or replaces its value. */
hl_status btree_put(pager *pages, btree *self, btree_entry entry);

/* Does nothing if the key is absent. A page is freed when it is empty, and never merged. */
hl_status btree_remove(pager *pages, btree *self, int64_t key);

/* Either callback may be NULL, and both may request pages. page is called after the entries. */
typedef struct btree_visitor {
    hl_status (*entry)(void *context, btree_entry entry);
    page_visitor page;
    void *context;
} btree_visitor;

/* Visits in key order, and verifies that order on the way. */
hl_status btree_walk(pager *pages, const btree *self, hl_role role, const btree_visitor *visitor);

/* Fills an empty B+-tree with full pages from entries in ascending order. */
typedef struct btree_builder {
    pager *pages;
    btree *target;
    page_header *open[MAX_BTREE_HEIGHT]; /* the unfinished page of each level */
} btree_builder;

hl_status btree_build_add(btree_builder *self, btree_entry entry);

/* Completes the B+-tree if status, the outcome so far, is HL_OK. Always frees the builder. */
hl_status btree_build_end(btree_builder *self, hl_status status);

#endif
