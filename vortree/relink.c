#include "vortree/relink.h"

#include <string.h>

typedef struct relinker {
    tree_view view;
    link_source source;
    void *context;
    uint8_t *copies; /* a page for each level */
} relinker;

static hl_status relink(const relinker *self, page_id number, unsigned level, uint16_t *maxdist)
{
    pager *pages = self->view.pages;
    const node_layout *layout = &self->view.tree->layout;
    page_header *copy = (void *)(self->copies + (size_t)level * pages->page_size), *page;
    node opened;
    TRY(tree_read(&self->view, number, level, &opened));
    node_keep(layout, &opened, copy, pages->page_size);
    *maxdist = 0;
    for (size_t i = 0; i < opened.boxes.count; i++) {
        /* The view is of the copy, which is ours to write. */
        if (level == 0)
            TRY(self->source(self->context, &opened, i, (uint64_t *)&opened.links[i]));
        else
            TRY(relink(self, opened.children[i], level - 1, (uint16_t *)&opened.maxdists[i]));
        *maxdist = MAX(*maxdist, node_maxdist(&opened, i));
    }
    TRY(pager_edit(pages, number, PAGE_NODE, &page));
    memcpy(page, copy, pages->page_size);
    return HL_OK;
}

hl_status tree_relink(pager *pages, const rtree *tree, link_source source, void *context)
{
    const relinker self = {{pages, tree, HL_ROLE_OTHER},
                           source,
                           context,
                           mem_alloc(tree->root.height, pages->page_size)};
    uint16_t maxdist;
    const hl_status status = self.copies
                                 ? relink(&self, tree->root.page, tree->root.height - 1, &maxdist)
                                 : HL_NO_MEMORY;
    mem_free(self.copies);
    return status;
}
