#include "btree/node.h"

static hl_status read_page(pager *pages, const btree *self, page_id number, unsigned level,
                           hl_role role, btree_page *page)
{
    const page_header *header;
    TRY(pager_read(pages, number, PAGE_BTREE, role, &header));
    *page = btree_page_view(pages, self, header);
    if (header->level != level || header->count == 0 || header->count > page->capacity)
        return PAGE_DAMAGED(number, "its level or count does not fit its B+-tree");
    return HL_OK;
}

/* The number of keys not above key. Ids are mostly evenly spaced, so a guess usually hits. */
static uint32_t keys_up_to(const int64_t *keys, uint32_t count, int64_t key)
{
    if (count == 0 || key < keys[0])
        return 0;
    const uint64_t step = count > 1 ? (uint64_t)keys[1] - (uint64_t)keys[0] : 0;
    const uint64_t guess = step ? ((uint64_t)key - (uint64_t)keys[0]) / step : count;
    if (guess < count && keys[guess] <= key && (guess + 1 == count || keys[guess + 1] > key))
        return (uint32_t)guess + 1;
    uint32_t low = 0;
    for (uint32_t span = count; span > 1; span -= span / 2)
        low += keys[low + span / 2] <= key ? span / 2 : 0;
    return low + 1;
}

/* Ids are mostly consecutive. Then the parent tells where in a leaf the key and its value are, and
 * they can come from memory together with the header. */
static void prefetch_entry(const pager *pages, const btree *self, page_id leaf, uint64_t slot)
{
    const size_t capacity =
        (pages->page_size - sizeof(page_header)) / (sizeof(int64_t) + self->value_bytes);
    if (slot >= capacity)
        return;
    const size_t key = sizeof(page_header) + slot * sizeof(int64_t);
    const size_t value =
        sizeof(page_header) + capacity * sizeof(int64_t) + slot * self->value_bytes;
    pager_prefetch(pages, leaf, 0, 1);
    pager_prefetch(pages, leaf, key, key + 1);
    pager_prefetch(pages, leaf, value, value + 1);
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
    const uint32_t after = keys_up_to(page.keys, page.header->count, key);
    path->pages[0] = number;
    path->slots[0] = after - (after > 0 && page.keys[after - 1] == key);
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
        if (path.slots[0] < path.leaf.header->count) {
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
    *entry = btree_page_get(&path.leaf, path.leaf.header->count - 1U);
    return HL_OK;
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
    const uint32_t count = page.header->count;
    for (uint32_t i = 0; i < count; i++) {
        const btree_entry entry = btree_page_get(&page, i);
        const bool last = i + 1 == count;
        if (entry.key < least || entry.key > greatest || (!last && entry.key >= page.keys[i + 1]))
            return PAGE_DAMAGED(number, "its keys are out of order");
        if (level > 0)
            TRY(walk_page(self, (page_id)entry.value, level - 1, entry.key,
                          last ? greatest : page.keys[i + 1] - 1));
        else if (visitor->entry)
            TRY(visitor->entry(visitor->context, entry));
    }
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
