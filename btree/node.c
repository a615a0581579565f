#include "btree/node.h"

static void move_entries(const btree_page *page, size_t to, size_t from)
{
    const size_t count = page->header->count - from, width = page->value_bytes;
    ASSERT(from <= page->header->count && to + count >= 1 && to + count <= page->capacity); /* B2 */
    if (count > 0) {
        memmove(page->keys + to, page->keys + from, count * sizeof *page->keys);
        memmove(page->values + to * width, page->values + from * width, count * width);
    }
    page->header->count = (uint16_t)(to + count);
}

bool btree_page_add(const btree_page *page, uint32_t slot, btree_entry entry)
{
    if (page->header->count == page->capacity)
        return false;
    if (page->in_use) {
        const uint64_t at = key_distance(page->keys[0], entry.key);
        if (at >= page->capacity)
            return false;
        btree_page_set(page, at, entry);
        page->header->count++;
    } else {
        move_entries(page, slot + 1, slot);
        btree_page_set(page, slot, entry);
    }
    return true;
}

void btree_page_remove(const btree_page *page, uint32_t slot)
{
    ASSERT(page->header->count > 1 && slot < btree_page_end(page)); /* B2 */
    if (page->in_use) {
        page->in_use[slot / 8] &= (uint8_t) ~(1U << slot % 8);
        page->header->count--;
    } else {
        move_entries(page, slot, slot + 1);
    }
}

hl_status btree_page_list(const btree_page *page, uint32_t slot, btree_entry added,
                          btree_entry **all)
{
    btree_entry *list = *all = mem_alloc(page->capacity + 1, sizeof *list);
    if (!list)
        return HL_NO_MEMORY;
    uint32_t count = 0, before = 0;
    for (uint32_t at = btree_page_next(page, 0); at < btree_page_end(page);
         at = btree_page_next(page, at + 1)) {
        list[count++ + (at >= slot)] = btree_page_get(page, at);
        before += at < slot;
    }
    list[before] = added;
    if (count != page->header->count)
        return PAGE_DAMAGED(page->header->number, "its count is not that of its entries");
    /* A leaf's keys become offsets in a window. */
    for (uint32_t i = 0; page->header->level == 0 && i < count; i++)
        if (list[i].key >= list[i + 1].key)
            return PAGE_DAMAGED(page->header->number, "its keys are out of order");
    return HL_OK;
}

bool btree_page_holds(const pager *pages, const btree_page *like, uint32_t count, int64_t least,
                      int64_t greatest)
{
    return count <= btree_capacity(pages, like->value_bytes, false) ||
           (btree_allows_dense(pages, like->header->level) &&
            key_distance(least, greatest) < btree_capacity(pages, like->value_bytes, true));
}

void btree_page_fill(const pager *pages, const btree *owner, page_header *header,
                     const btree_entry *entries, uint32_t count)
{
    ASSERT(count >= 1); /* B2 */
    memset(header + 1, 0, pages->page_size - sizeof *header);
    header->count = (uint16_t)count;
    header->next = KEYED_PAGE;
    btree_page page = btree_page_view(pages, owner, header);
    if (count > page.capacity) {
        ASSERT(btree_allows_dense(pages, header->level)); /* B4 */
        header->next = DENSE_LEAF;
        page = btree_page_view(pages, owner, header);
        const int64_t last = last_window_start(page.capacity);
        page.keys[0] = entries[0].key < last ? entries[0].key : last;
    }
    for (uint32_t i = 0; i < count; i++)
        btree_page_set(&page, page.in_use ? key_distance(page.keys[0], entries[i].key) : i,
                       entries[i]);
}
