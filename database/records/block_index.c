#include "database/records/block_index.h"

typedef struct index_entry {
    curve_position start;
    page_id page;
    uint32_t padding;
} index_entry;

_Static_assert(sizeof(index_entry) == 32, "an entry is part of the file format");

/* By level. */
typedef struct index_path {
    page_id pages[MAX_BTREE_HEIGHT];
    size_t slots[MAX_BTREE_HEIGHT];
} index_path;

static size_t entries_per_page(const pager *pages)
{
    return (pages->page_size - sizeof(page_header)) / sizeof(index_entry);
}

/* Only writers write through the result. */
static index_entry *entries_of(const page_header *page)
{
    return (index_entry *)(void *)(page + 1);
}

static hl_status read_index_page(pager *pages, page_id number, unsigned level,
                                 const page_header **page)
{
    TRY(pager_read(pages, number, PAGE_BLOCK_INDEX, HL_ROLE_ATTRIBUTES, page));
    if ((*page)->level != level || (*page)->count == 0 || (*page)->count > entries_per_page(pages))
        return PAGE_DAMAGED(number, "its level or count does not fit its index of blocks");
    return HL_OK;
}

/* Narrows a page's range to that of one of its entries. */
static void enter(block_range *range, const page_header *page, size_t slot)
{
    const index_entry *entries = entries_of(page);
    range->page = entries[slot].page;
    if (slot > 0)
        range->start = entries[slot].start;
    if (slot + 1 < page->count)
        range->end = entries[slot + 1].start;
}

static hl_status descend(pager *pages, const btree *self, curve_position at, index_path *path,
                         block_range *range)
{
    *range = (block_range){self->height > 0 ? self->root : NO_PAGE, .end = CURVE_END};
    for (unsigned level = self->height; level-- > 0;) {
        const page_header *page;
        TRY(read_index_page(pages, range->page, level, &page));
        size_t slot = 0;
        for (size_t span = page->count; span > 1; span -= span / 2)
            slot += position_precedes(at, entries_of(page)[slot + span / 2].start) ? 0 : span / 2;
        path->pages[level] = range->page;
        path->slots[level] = slot;
        enter(range, page, slot);
        if (range->page == NO_PAGE)
            return PAGE_DAMAGED(path->pages[level], "an entry of it refers to no page");
    }
    return HL_OK;
}

hl_status block_index_find(pager *pages, const btree *self, curve_position at, block_range *out)
{
    index_path path;
    return descend(pages, self, at, &path, out);
}

static hl_status create_index_page(pager *pages, unsigned level, const index_entry *entries,
                                   size_t count, page_id *number)
{
    page_header *page;
    TRY(pager_create(pages, PAGE_BLOCK_INDEX, number, &page));
    page->level = (uint8_t)level;
    page->count = (uint16_t)count;
    memcpy(entries_of(page), entries, count * sizeof *entries);
    return HL_OK;
}

static void insert_at(index_entry *entries, size_t count, size_t slot, index_entry entry)
{
    memmove(entries + slot + 1, entries + slot, (count - slot) * sizeof *entries);
    entries[slot] = entry;
}

/* Splits a full page while inserting *entry, which then becomes the entry for the parent. A bulk
 * load adds at the end of the curve, and leaves full pages behind. */
static hl_status split_index_page(pager *pages, page_header *page, size_t slot, bool at_the_end,
                                  index_entry *entry)
{
    const size_t count = page->count, kept = at_the_end ? count : (count + 1) / 2;
    index_entry *all = mem_alloc(count + 1, sizeof *all);
    if (!all)
        return HL_NO_MEMORY;
    insert_at(memcpy(all, entries_of(page), count * sizeof *all), count, slot, *entry);
    memcpy(entries_of(page), all, kept * sizeof *all);
    page->count = (uint16_t)kept;
    entry->start = all[kept].start;
    const hl_status status =
        create_index_page(pages, page->level, all + kept, count + 1 - kept, &entry->page);
    mem_free(all);
    return status;
}

hl_status block_index_insert(pager *pages, btree *self, curve_position start, page_id block)
{
    index_path path;
    block_range range;
    index_entry entry = {start, block, 0};
    TRY(descend(pages, self, start, &path, &range));
    const bool at_the_end = !position_precedes(range.end, CURVE_END);
    for (unsigned level = 0; level < self->height; level++) {
        page_header *page;
        TRY(pager_edit(pages, path.pages[level], PAGE_BLOCK_INDEX, &page));
        if (page->count < entries_per_page(pages)) {
            insert_at(entries_of(page), page->count++, path.slots[level] + 1, entry);
            return HL_OK;
        }
        TRY(split_index_page(pages, page, path.slots[level] + 1, at_the_end, &entry));
    }
    if (self->height == MAX_BTREE_HEIGHT)
        return FAIL(HL_IO, "an index of blocks has grown too deep; compact the database");
    const index_entry children[] = {{.page = self->root}, entry};
    const size_t count = self->height == 0 ? 1 : 2;
    return create_index_page(pages, self->height++, children + 2 - count, count, &self->root);
}

static hl_status lower_root(pager *pages, btree *self)
{
    for (; self->height > 1; self->height--) {
        const page_header *page;
        const page_id root = self->root;
        TRY(read_index_page(pages, root, self->height - 1U, &page));
        if (page->count > 1)
            break;
        self->root = entries_of(page)->page;
        TRY(pager_free(pages, root));
    }
    return HL_OK;
}

hl_status block_index_replace(pager *pages, btree *self, curve_position at, page_id block)
{
    index_path path;
    block_range range;
    TRY(descend(pages, self, at, &path, &range));
    for (unsigned level = 0; level < self->height; level++) {
        page_header *page;
        TRY(pager_edit(pages, path.pages[level], PAGE_BLOCK_INDEX, &page));
        index_entry *entry = entries_of(page) + path.slots[level];
        if (block != NO_PAGE) {
            entry->page = block;
            return HL_OK;
        }
        if (page->count > 1) {
            memmove(entry, entry + 1, (--page->count - path.slots[level]) * sizeof *entry);
            return lower_root(pages, self);
        }
        TRY(pager_free(pages, path.pages[level]));
    }
    *self = (btree){.value_bytes = self->value_bytes};
    return HL_OK;
}

/* copies has room for a page at each level. */
static hl_status walk_index_page(pager *pages, const block_range *whole, unsigned level,
                                 uint8_t *copies, const block_visitor *visitor)
{
    const page_header *page;
    TRY(read_index_page(pages, whole->page, level, &page));
    page = memcpy(copies + (size_t)level * pages->page_size, page, pages->page_size);
    for (size_t slot = 0; slot < page->count; slot++) {
        block_range part = *whole;
        enter(&part, page, slot);
        if (!position_precedes(part.start, part.end) || position_precedes(whole->end, part.end))
            return PAGE_DAMAGED(whole->page, "its positions are out of order");
        TRY(level > 0 ? walk_index_page(pages, &part, level - 1, copies, visitor)
                      : visitor->block(visitor->context, &part));
    }
    return visitor->page ? visitor->page(visitor->context, whole->page) : HL_OK;
}

hl_status block_index_walk(pager *pages, const btree *self, const block_visitor *visitor)
{
    if (self->height == 0)
        return HL_OK;
    uint8_t *copies = mem_alloc(self->height, pages->page_size);
    if (!copies)
        return HL_NO_MEMORY;
    const hl_status status = walk_index_page(pages, &(block_range){self->root, .end = CURVE_END},
                                             self->height - 1U, copies, visitor);
    mem_free(copies);
    return status;
}
