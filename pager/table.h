/* A paged B+-tree from unique 64-bit keys to 32- or 64-bit values. */
#ifndef PAGER_TABLE_H
#define PAGER_TABLE_H

#include "pager/shadow.h"

enum { MAX_TABLE_HEIGHT = 12 };

/* As stored in the catalog. */
typedef struct table {
    page_id root;
    uint16_t height; /* 0: empty */
    uint16_t value_bytes;
} table;

typedef struct table_entry {
    int64_t key;
    uint64_t value;
} table_entry;

/* The entry with the least key that is not below key. */
hl_status table_seek(pager *pages, const table *self, int64_t key, hl_role role, table_entry *entry,
                     bool *found);

/* The value under exactly this key. */
hl_status table_get(pager *pages, const table *self, int64_t key, hl_role role, uint64_t *value,
                    bool *found);

/* The table must not be empty. */
hl_status table_last(pager *pages, const table *self, hl_role role, table_entry *entry);

/* Adds the entry, or replaces its value. */
hl_status table_put(pager *pages, table *self, table_entry entry);

/* Does nothing if the key is absent. A page is freed when it is empty, and never merged. */
hl_status table_remove(pager *pages, table *self, int64_t key);

/* Either callback may be NULL, and both may request pages. page is called after a page's entries.
 */
typedef struct table_visitor {
    hl_status (*entry)(void *context, table_entry entry);
    page_visitor page;
    void *context;
} table_visitor;

/* Visits in key order, and verifies that order on the way. */
hl_status table_walk(pager *pages, const table *self, hl_role role, const table_visitor *visitor);

/* Fills an empty table with full pages from entries in ascending order. */
typedef struct table_builder {
    pager *pages;
    table *target;
    page_header *open[MAX_TABLE_HEIGHT]; /* the unfinished page of each level */
} table_builder;

hl_status table_build_add(table_builder *self, table_entry entry);

/* Completes the table if status, the outcome so far, is HL_OK. Always frees the builder. */
hl_status table_build_end(table_builder *self, hl_status status);

#endif
