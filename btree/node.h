/* A B+-tree's page: the header, a column of keys, a column of values. In an inner page the values
 * are children. btree.h has the invariants. */
#ifndef BTREE_NODE_H
#define BTREE_NODE_H

#include <string.h>

#include "btree/btree.h"

typedef struct btree_page {
    page_header *header;
    int64_t *keys;
    uint8_t *values;
    uint32_t capacity, value_bytes;
} btree_page;

/* Readers and writers share the view; only writers write through it. */
static inline btree_page btree_page_view(const pager *pages, const btree *owner,
                                         const page_header *header)
{
    const uint32_t room = pages->page_size - (uint32_t)sizeof *header;
    const bool wide = header->level == 0 && owner->value_bytes == 8;
    btree_page page = {.header = (page_header *)header,
                       .capacity = wide ? room / 16 : room / 12,
                       .value_bytes = wide ? 8 : 4};
    page.keys = (int64_t *)(void *)(page.header + 1);
    page.values = (uint8_t *)(page.keys + page.capacity);
    return page;
}

static inline btree_entry btree_page_get(const btree_page *page, size_t at)
{
    const void *value = page->values + at * page->value_bytes;
    return (btree_entry){page->keys[at], page->value_bytes == 8 ? *(const uint64_t *)value
                                                                : *(const uint32_t *)value};
}

static inline void btree_page_set(const btree_page *page, size_t at, btree_entry entry)
{
    ASSERT(at < page->capacity); /* B2 */
    void *value = page->values + at * page->value_bytes;
    page->keys[at] = entry.key;
    if (page->value_bytes == 8)
        *(uint64_t *)value = entry.value;
    else
        *(uint32_t *)value = (uint32_t)entry.value;
}

/* The path from the root to the leaf where a key is or belongs, indexed by level. */
typedef struct btree_path {
    page_id pages[MAX_BTREE_HEIGHT];
    uint32_t slots[MAX_BTREE_HEIGHT]; /* in the leaf, the slot of the first key >= the key */
    btree_page leaf;
    bool has_fence;
    int64_t fence; /* the separator key at which the next leaf starts */
} btree_path;

/* The B+-tree must not be empty. */
hl_status btree_descend(pager *pages, const btree *self, int64_t key, hl_role role,
                        btree_path *path);

#endif
