/* A table's page: the header, a column of keys, a column of values. In an inner page the values are
 * children, and key i is at most the least key under child i; key 0 is not looked at. */
#ifndef PAGER_TABLE_PAGE_H
#define PAGER_TABLE_PAGE_H

#include <string.h>

#include "pager/table.h"

typedef struct table_page {
    page_header *header;
    int64_t *keys;
    uint8_t *values;
    uint32_t capacity, value_bytes;
} table_page;

/* Readers and writers share the view; only writers write through it. */
static inline table_page table_page_view(const pager *pages, const table *owner,
                                         const page_header *header)
{
    const uint32_t room = pages->page_size - (uint32_t)sizeof *header;
    const bool wide = header->level == 0 && owner->value_bytes == 8;
    table_page page = {.header = (page_header *)header,
                       .capacity = wide ? room / 16 : room / 12,
                       .value_bytes = wide ? 8 : 4};
    page.keys = (int64_t *)(void *)(page.header + 1);
    page.values = (uint8_t *)(page.keys + page.capacity);
    return page;
}

static inline table_entry table_page_get(const table_page *page, size_t at)
{
    const void *value = page->values + at * page->value_bytes;
    return (table_entry){page->keys[at], page->value_bytes == 8 ? *(const uint64_t *)value
                                                                : *(const uint32_t *)value};
}

static inline void table_page_set(const table_page *page, size_t at, table_entry entry)
{
    void *value = page->values + at * page->value_bytes;
    page->keys[at] = entry.key;
    if (page->value_bytes == 8)
        *(uint64_t *)value = entry.value;
    else
        *(uint32_t *)value = (uint32_t)entry.value;
}

/* The way from the root to the leaf where a key is or belongs, by level. */
typedef struct table_path {
    page_id pages[MAX_TABLE_HEIGHT];
    uint32_t slots[MAX_TABLE_HEIGHT]; /* in the leaf: that of the first key not below it */
    table_page leaf;
    bool has_fence;
    int64_t fence; /* where the next leaf starts */
} table_path;

/* The table must not be empty. */
hl_status table_descend(pager *pages, const table *self, int64_t key, hl_role role,
                        table_path *path);

#endif
