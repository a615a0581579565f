#include "btree/node.h"

static hl_status edit_page(pager *pages, const btree *self, page_id number, btree_page *page)
{
    page_header *header;
    TRY(pager_edit(pages, number, PAGE_BTREE, &header));
    *page = btree_page_view(pages, self, header);
    return HL_OK;
}

static hl_status create_page(pager *pages, const btree *self, unsigned level,
                             const btree_entry *entries, uint32_t count, page_id *number)
{
    ASSERT(level < MAX_BTREE_HEIGHT && count >= 1); /* B1, B2 */
    page_header *header;
    TRY(pager_create(pages, PAGE_BTREE, number, &header));
    header->level = (uint8_t)level;
    header->count = (uint16_t)count;
    const btree_page page = btree_page_view(pages, self, header);
    for (uint32_t i = 0; i < count; i++)
        btree_page_set(&page, i, entries[i]);
    return HL_OK;
}

static void move_entries(const btree_page *page, size_t to, size_t from)
{
    const size_t count = page->header->count - from, width = page->value_bytes;
    ASSERT(from <= page->header->count && to + count >= 1 && to + count <= page->capacity); /* B2 */
    memmove(page->keys + to, page->keys + from, count * sizeof *page->keys);
    memmove(page->values + to * width, page->values + from * width, count * width);
    page->header->count = (uint16_t)(to + count);
}

static void insert_entry(const btree_page *page, uint32_t slot, btree_entry entry)
{
    move_entries(page, slot + 1, slot);
    btree_page_set(page, slot, entry);
}

/* Splits a full page while inserting *entry. On return *entry is the separator for the parent. */
static hl_status split(pager *pages, const btree *self, const btree_page *page, uint32_t slot,
                       bool at_the_end, btree_entry *entry)
{
    const uint32_t count = page->header->count;
    btree_entry *all = mem_alloc(count + 1, sizeof *all);
    if (!all)
        return HL_NO_MEMORY;
    for (uint32_t i = 0; i < count; i++)
        all[i + (i >= slot)] = btree_page_get(page, i);
    all[slot] = *entry;
    /* Rising keys, the common case, leave full pages behind. */
    const uint32_t kept = at_the_end ? count : (count + 1) / 2;
    for (uint32_t i = 0; i < kept; i++)
        btree_page_set(page, i, all[i]);
    page->header->count = (uint16_t)kept;
    page_id right = NO_PAGE;
    const hl_status status =
        create_page(pages, self, page->header->level, all + kept, count + 1 - kept, &right);
    *entry = (btree_entry){all[kept].key, right};
    mem_free(all);
    return status;
}

static hl_status grow_root(pager *pages, btree *self, btree_entry entry)
{
    if (self->height == MAX_BTREE_HEIGHT)
        return FAIL(HL_IO, "a B+-tree has grown too deep; compact the database");
    const btree_entry entries[] = {{INT64_MIN, self->root}, entry};
    const bool first = self->height == 0;
    TRY(create_page(pages, self, self->height, entries + first, first ? 1 : 2, &self->root));
    self->height++;
    return HL_OK;
}

hl_status btree_put(pager *pages, btree *self, btree_entry entry)
{
    btree_path path;
    if (self->height > 0)
        TRY(btree_descend(pages, self, entry.key, HL_ROLE_IDS, &path));
    for (unsigned level = 0; level < self->height; level++) {
        btree_page page;
        TRY(edit_page(pages, self, path.pages[level], &page));
        ASSERT(page.header->level == level); /* B1 */
        const uint32_t slot = path.slots[level] + (level > 0), count = page.header->count;
        if (level == 0 && slot < count && page.keys[slot] == entry.key) {
            btree_page_set(&page, slot, entry);
            return HL_OK;
        }
        if (count < page.capacity) {
            insert_entry(&page, slot, entry);
            return HL_OK;
        }
        TRY(split(pages, self, &page, slot, slot == count && !path.has_fence, &entry));
    }
    return grow_root(pages, self, entry);
}

static hl_status shrink_root(pager *pages, btree *self)
{
    while (self->height > 1) {
        const page_header *header;
        TRY(pager_read(pages, self->root, PAGE_BTREE, HL_ROLE_IDS, &header));
        if (header->count > 1)
            break;
        const btree_page page = btree_page_view(pages, self, header);
        const page_id child = (page_id)btree_page_get(&page, 0).value;
        TRY(pager_free(pages, self->root));
        self->root = child;
        self->height--;
    }
    return HL_OK;
}

hl_status btree_remove(pager *pages, btree *self, int64_t key)
{
    if (self->height == 0)
        return HL_OK;
    btree_path path;
    TRY(btree_descend(pages, self, key, HL_ROLE_IDS, &path));
    if (path.slots[0] == path.leaf.header->count || path.leaf.keys[path.slots[0]] != key)
        return HL_OK;
    for (unsigned level = 0; level < self->height; level++) {
        btree_page page;
        TRY(edit_page(pages, self, path.pages[level], &page));
        if (page.header->count > 1) {
            move_entries(&page, path.slots[level], path.slots[level] + 1);
            return level > 0 ? shrink_root(pages, self) : HL_OK;
        }
        TRY(pager_free(pages, path.pages[level]));
    }
    self->root = NO_PAGE;
    self->height = 0;
    return HL_OK;
}
