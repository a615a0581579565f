#include "btree/node.h"

static hl_status read_page(pager *pages, const btree *self, page_id number, unsigned level,
                           hl_role role, btree_page *page)
{
    const page_header *header;
    TRY(pager_read(pages, number, PAGE_BTREE, role, &header));
    *page = btree_page_view(pages, self, header);
    if (header->level != level || header->count == 0 || header->count > page->capacity)
        return PAGE_DAMAGED(number, "its level or count does not fit its B+-tree");
    if (header->next != KEYED_PAGE && (!page->in_use || !btree_allows_dense(pages, level) ||
                                       page->keys[0] > last_window_start(page->capacity)))
        return PAGE_DAMAGED(number, "its form does not fit its B+-tree");
    return HL_OK;
}

/* The number of keys not above key. Ids are mostly evenly spaced, so a guess usually hits. */
static uint32_t keys_up_to(const int64_t *keys, uint32_t count, int64_t key)
{
    if (count == 0 || key < keys[0])
        return 0;
    const uint64_t step = count > 1 ? key_distance(keys[0], keys[1]) : 0;
    const uint64_t guess = step ? key_distance(keys[0], key) / step : count;
    if (guess < count && keys[guess] <= key && (guess + 1 == count || keys[guess + 1] > key))
        return (uint32_t)guess + 1;
    uint32_t low = 0;
    for (uint32_t span = count; span > 1; span -= span / 2)
        low += keys[low + span / 2] <= key ? span / 2 : 0;
    return low + 1;
}

/* Ids are mostly consecutive. Then the parent tells where in a leaf the value is, and its key or
 * its bit, and they can come from memory together with the header. */
static void prefetch_entry(const pager *pages, const btree *self, page_id leaf, uint64_t slot)
{
    const bool dense = btree_allows_dense(pages, 0);
    const size_t capacity = btree_capacity(pages, self->value_bytes, dense);
    if (slot >= capacity)
        return;
    const size_t values = sizeof(page_header) + (dense ? 1 : capacity) * sizeof(int64_t);
    const size_t value = values + slot * self->value_bytes;
    const size_t key = dense ? values + capacity * self->value_bytes + slot / 8
                             : sizeof(page_header) + slot * sizeof(int64_t);
    pager_prefetch(pages, leaf, 0, 1);
    pager_prefetch(pages, leaf, key, key + 1);
    pager_prefetch(pages, leaf, value, value + 1);
}

/* The slot of the first key that is not below key, or the leaf's end. */
static uint32_t slot_from(const btree_page *leaf, int64_t key)
{
    if (leaf->in_use) {
        const uint64_t at = key < leaf->keys[0] ? 0 : key_distance(leaf->keys[0], key);
        return at < leaf->capacity ? btree_page_next(leaf, (uint32_t)at) : leaf->capacity;
    }
    const uint32_t after = keys_up_to(leaf->keys, leaf->header->count, key);
    return after - (after > 0 && leaf->keys[after - 1] == key);
}

hl_status btree_descend(pager *pages, const btree *self, int64_t key, hl_role role,
                        btree_path *path)
{
    ASSERT(self->height >= 1 && self->height <= MAX_BTREE_HEIGHT); /* B1 */
    page_id number = self->root;
    btree_page page;
    path->has_fence = false;
    for (unsigned level = self->height - 1U; level > 0; level--) {
        TRY(read_page(pages, self, number, level, role, &page));
        const uint32_t slot = keys_up_to(page.keys + 1, page.header->count - 1U, key);
        if (slot + 1 < page.header->count) {
            path->has_fence = true;
            path->fence = page.keys[slot + 1];
        }
        path->pages[level] = number;
        path->slots[level] = slot;
        number = (page_id)btree_page_get(&page, slot).value;
        if (level == 1)
            prefetch_entry(pages, self, number, (uint64_t)key - (uint64_t)page.keys[slot]);
    }
    TRY(read_page(pages, self, number, 0, role, &page));
    path->pages[0] = number;
    path->slots[0] = slot_from(&page, key);
    path->leaf = page;
    return HL_OK;
}

hl_status btree_seek(pager *pages, const btree *self, int64_t key, hl_role role, btree_entry *entry,
                     bool *found)
{
    *found = false;
    while (self->height > 0) {
        btree_path path;
        TRY(btree_descend(pages, self, key, role, &path));
        if (path.slots[0] < btree_page_end(&path.leaf)) {
            *entry = btree_page_get(&path.leaf, path.slots[0]);
            *found = entry->key >= key;
            return *found ? HL_OK : PAGE_DAMAGED(path.pages[0], "its keys are out of order");
        }
        if (!path.has_fence || path.fence <= key)
            break;
        key = path.fence;
    }
    return HL_OK;
}

hl_status btree_get(pager *pages, const btree *self, int64_t key, hl_role role, uint64_t *value,
                    bool *found)
{
    btree_entry entry = {0};
    TRY(btree_seek(pages, self, key, role, &entry, found));
    *found = *found && entry.key == key;
    *value = entry.value;
    return HL_OK;
}

hl_status btree_last(pager *pages, const btree *self, hl_role role, btree_entry *entry)
{
    btree_path path;
    TRY(btree_descend(pages, self, INT64_MAX, role, &path));
    for (uint32_t at = btree_page_end(&path.leaf); at-- > 0;)
        if (btree_page_next(&path.leaf, at) == at) {
            *entry = btree_page_get(&path.leaf, at);
            return HL_OK;
        }
    return PAGE_DAMAGED(path.pages[0], "its count is not that of its entries");
}

typedef struct walk {
    pager *pages;
    const btree *source;
    hl_role role;
    const btree_visitor *visitor;
    uint8_t *copies; /* a page for each level */
} walk;

/* All keys under the page lie from least to greatest. */
static hl_status walk_page(const walk *self, page_id number, unsigned level, int64_t least,
                           int64_t greatest)
{
    const btree_visitor *visitor = self->visitor;
    const uint32_t page_size = self->pages->page_size;
    btree_page page;
    TRY(read_page(self->pages, self->source, number, level, self->role, &page));
    page =
        btree_page_view(self->pages, self->source,
                        memcpy(self->copies + (size_t)level * page_size, page.header, page_size));
    if (level > 0)
        page.keys[0] = least;
    const uint32_t end = btree_page_end(&page);
    uint32_t seen = 0;
    for (uint32_t i = btree_page_next(&page, 0); i < end; i = btree_page_next(&page, i + 1)) {
        const btree_entry entry = btree_page_get(&page, i);
        const bool last = i + 1 == end;
        seen++;
        if (entry.key < least || entry.key > greatest ||
            (!page.in_use && !last && entry.key >= page.keys[i + 1]))
            return PAGE_DAMAGED(number, "its keys are out of order");
        if (level > 0)
            TRY(walk_page(self, (page_id)entry.value, level - 1, entry.key,
                          last ? greatest : page.keys[i + 1] - 1));
        else if (visitor->entry)
            TRY(visitor->entry(visitor->context, entry));
    }
    if (seen != page.header->count)
        return PAGE_DAMAGED(number, "its count is not that of its entries");
    return visitor->page ? visitor->page(visitor->context, number) : HL_OK;
}

hl_status btree_walk(pager *pages, const btree *self, hl_role role, const btree_visitor *visitor)
{
    if (self->height == 0)
        return HL_OK;
    const walk state = {pages, self, role, visitor, mem_alloc(self->height, pages->page_size)};
    if (!state.copies)
        return HL_NO_MEMORY;
    const hl_status status = walk_page(&state, self->root, self->height - 1U, INT64_MIN, INT64_MAX);
    mem_free(state.copies);
    return status;
}
