#include "btree/node.h"

static hl_status append(btree_builder *self, unsigned level, btree_entry entry);

static hl_status write_page(btree_builder *self, unsigned level, btree_entry *reference)
{
    page_header *header = self->open[level];
    page_id number;
    ASSERT(header->level == level && header->count >= 1); /* B1, B2 */
    TRY(pager_reserve(self->pages, &number));
    TRY(pager_put(self->pages, number, header));
    *reference = (btree_entry){btree_page_view(self->pages, self->target, header).keys[0], number};
    memset(header + 1, 0, self->pages->page_size - sizeof *header);
    header->count = 0;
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
    if (page.header->count == page.capacity)
        TRY(pass_up(self, level));
    btree_page_set(&page, page.header->count++, entry);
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
