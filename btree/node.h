/* A B+-tree's page, in one of two forms. btree.h has the invariants.
 *
 * A keyed page has the header, a column of keys and a column of values. In an inner page the values
 * are children. A dense leaf has the header, one key, a column of values and a bit for each slot
 * that is in use. Slot i stands for that key plus i, and those keys are the leaf's window. */
#ifndef BTREE_NODE_H
#define BTREE_NODE_H

#include <string.h>

#include "btree/btree.h"

/* In the header's field next, since a B+-tree has no chains. */
enum { KEYED_PAGE = 0, DENSE_LEAF = 1 };

typedef struct btree_page {
    page_header *header;
    int64_t *keys;
    uint8_t *values;
    uint8_t *in_use; /* NULL in a keyed page */
    uint32_t capacity, value_bytes;
} btree_page;

static inline bool btree_allows_dense(const pager *pages, unsigned level)
{
    return level == 0 && pages->state->format_version >= 2;
}

static inline uint32_t btree_capacity(const pager *pages, uint32_t value_bytes, bool dense)
{
    const uint32_t room = pages->page_size - (uint32_t)sizeof(page_header);
    if (dense) /* eight values and their byte of bits at a time */
        return 8 * (value_bytes == 8 ? (room - 8) / 65 : (room - 8) / 33);
    return value_bytes == 8 ? room / 16 : room / 12;
}

/* Readers and writers share the view; only writers write through it. */
static inline btree_page btree_page_view(const pager *pages, const btree *owner,
                                         const page_header *header)
{
    const bool dense = header->next == DENSE_LEAF;
    btree_page page = {.header = (page_header *)header,
                       .value_bytes = header->level == 0 && owner->value_bytes == 8 ? 8 : 4};
    page.capacity = btree_capacity(pages, page.value_bytes, dense);
    page.keys = (int64_t *)(void *)(page.header + 1);
    page.values = (uint8_t *)(page.keys + (dense ? 1 : page.capacity));
    page.in_use = dense ? page.values + (size_t)page.capacity * page.value_bytes : NULL;
    return page;
}

/* to - from, which may exceed INT64_MAX. */
static inline uint64_t key_distance(int64_t from, int64_t to)
{
    return (uint64_t)to - (uint64_t)from;
}

static inline int64_t last_window_start(uint32_t capacity)
{
    return INT64_MAX - (capacity - 1);
}

/* Every entry's slot is below this. */
static inline uint32_t btree_page_end(const btree_page *page)
{
    return page->in_use ? page->capacity : page->header->count;
}

/* The first slot from at on that has an entry, or the page's end. */
static inline uint32_t btree_page_next(const btree_page *page, uint32_t at)
{
    for (; page->in_use && at < page->capacity; at = (at | 7) + 1) {
        const unsigned bits = (unsigned)page->in_use[at / 8] >> at % 8;
        if (bits)
            return at + (uint32_t)__builtin_ctz(bits);
    }
    return at;
}

static inline btree_entry btree_page_get(const btree_page *page, size_t at)
{
    const void *value = page->values + at * page->value_bytes;
    return (btree_entry){page->in_use ? page->keys[0] + (int64_t)at : page->keys[at],
                         page->value_bytes == 8 ? *(const uint64_t *)value
                                                : *(const uint32_t *)value};
}

/* Leaves the count to the caller. */
static inline void btree_page_set(const btree_page *page, size_t at, btree_entry entry)
{
    ASSERT(at < page->capacity);                                           /* B2 */
    ASSERT(!page->in_use || key_distance(page->keys[0], entry.key) == at); /* B4 */
    void *value = page->values + at * page->value_bytes;
    if (page->in_use)
        page->in_use[at / 8] |= (uint8_t)(1U << at % 8);
    else
        page->keys[at] = entry.key;
    if (page->value_bytes == 8)
        *(uint64_t *)value = entry.value;
    else
        *(uint32_t *)value = (uint32_t)entry.value;
}

/* Adds an entry whose key is new, if that needs no other form or window. A keyed page puts it in
 * this slot. */
bool btree_page_add(const btree_page *page, uint32_t slot, btree_entry entry);

/* The page must have another entry. */
void btree_page_remove(const btree_page *page, uint32_t slot);

/* Lists the page's entries with one more, which goes before this slot. Gives count + 1 entries, to
 * be freed even after a failure. */
hl_status btree_page_list(const btree_page *page, uint32_t slot, btree_entry added,
                          btree_entry **all);

/* Whether one page like this, in either form, holds count entries from least to greatest. */
bool btree_page_holds(const pager *pages, const btree_page *like, uint32_t count, int64_t least,
                      int64_t greatest);

/* Writes a page anew, with entries that it holds. It is dense only if they are too many for keys.
 */
void btree_page_fill(const pager *pages, const btree *owner, page_header *header,
                     const btree_entry *entries, uint32_t count);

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
