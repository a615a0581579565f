#include "rstar/walk.h"

static hl_status walk_inner(const tree_view *view, page_id page, unsigned level,
                            const tree_visitor *visitor)
{
    node inner;
    TRY(tree_read(view, page, level, &inner));
    page_id chosen[inner.boxes.count];
    size_t count = 0;
    for (size_t i = 0; i < inner.boxes.count; i++)
        if (!visitor->enter || visitor->enter(visitor->context, &inner, i))
            chosen[count++] = inner.children[i];
    for (size_t i = 0; i < count; i++)
        TRY(subtree_walk(view, chosen[i], level - 1, visitor));
    return HL_OK;
}

hl_status subtree_walk(const tree_view *view, page_id page, unsigned level,
                       const tree_visitor *visitor)
{
    if (level > 0) {
        TRY(walk_inner(view, page, level, visitor));
    } else if (visitor->leaf) {
        node leaf;
        TRY(tree_read(view, page, 0, &leaf));
        view->pages->counters->points_accessed += leaf.boxes.count;
        TRY(visitor->leaf(visitor->context, &leaf));
    }
    return visitor->page ? visitor->page(visitor->context, page) : HL_OK;
}

hl_status tree_walk(const tree_view *view, const tree_visitor *visitor)
{
    const tree_root *root = &view->tree->root;
    return root->height == 0 ? HL_OK : subtree_walk(view, root->page, root->height - 1, visitor);
}
