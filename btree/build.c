#include "btree/node.h"

static hl_status append(btree_builder *self, unsigned level, btree_entry entry);

static int64_t least_key(const btree_page *page)
{
    return btree_page_get(page, btree_page_next(page, 0)).key;
}

static hl_status write_page(btree_builder *self, unsigned level, btree_entry *reference)
{
    page_header *header = self->open[level];
    page_id number;
    ASSERT(header->level == level && header->count >= 1); /* B1, B2 */
    TRY(pager_reserve(self->pages, &number));
    TRY(pager_put(self->pages, number, header));
    const btree_page page = btree_page_view(self->pages, self->target, header);
    *reference = (btree_entry){least_key(&page), number};
    return HL_OK;
}

static hl_status pass_up(btree_builder *self, unsigned level)
{
    btree_entry reference;
    TRY(write_page(self, level, &reference));
    return append(self, level + 1, reference);
}

static hl_status append(btree_builder *self, unsigned level, btree_entry entry)
{
    if (!self->open[level]) {
        self->open[level] = mem_zeroed(self->pages->page_size, 1);
        if (!self->open[level])
            return HL_NO_MEMORY;
        *self->open[level] = (page_header){.kind = PAGE_BTREE, .level = (uint8_t)level};
    }
    const btree_page page = btree_page_view(self->pages, self->target, self->open[level]);
    const uint32_t count = page.header->count + 1U;
    if (btree_page_add(&page, count - 1, entry))
        return HL_OK;
    if (btree_page_holds(self->pages, &page, count, least_key(&page), entry.key)) {
        btree_entry *all;
        const hl_status status = btree_page_list(&page, btree_page_end(&page), entry, &all);
        if (status == HL_OK)
            btree_page_fill(self->pages, self->target, page.header, all, count);
        mem_free(all);
        return status;
    }
    TRY(pass_up(self, level));
    btree_page_fill(self->pages, self->target, page.header, &entry, 1);
    return HL_OK;
}

hl_status btree_build_add(btree_builder *self, btree_entry entry)
{
    return append(self, 0, entry);
}

static hl_status write_last_pages(btree_builder *self)
{
    unsigned level = 0;
    for (; level + 1 < MAX_BTREE_HEIGHT && self->open[level + 1]; level++)
        TRY(pass_up(self, level));
    btree_entry root;
    TRY(write_page(self, level, &root));
    self->target->root = (page_id)root.value;
    self->target->height = (uint16_t)(level + 1);
    return HL_OK;
}

hl_status btree_build_end(btree_builder *self, hl_status status)
{
    if (status == HL_OK && self->open[0])
        status = write_last_pages(self);
    for (unsigned level = 0; level < MAX_BTREE_HEIGHT; level++) {
        mem_free(self->open[level]);
        self->open[level] = NULL;
    }
    return status;
}
