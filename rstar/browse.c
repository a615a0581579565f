#include "rstar/browse.h"

#include "base/heap.h"

static bool is_nearer(browse_handle a, browse_handle b)
{
    return a.distance2 < b.distance2;
}

DEFINE_HEAP(handle_heap, browse_handle, is_nearer)

/* There must be room for the item and its handle. */
static void push(browser *self, const browse_item *item)
{
    handle_heap_push(self->heap.items, &self->heap.count,
                     (browse_handle){item->distance2, self->items.count});
    self->items.items[self->items.count++] = *item;
}

static hl_status make_room(browser *self, size_t more)
{
    TRY(ARRAY_RESERVE(self->items, self->items.count + more));
    return ARRAY_RESERVE(self->heap, self->heap.count + more);
}

hl_status browse_start(browser *self, const tree_view *view, vec origin)
{
    self->view = view;
    self->origin = origin;
    self->items.count = self->heap.count = 0;
    if (view->tree->root.height == 0)
        return HL_OK;
    TRY(make_room(self, 1));
    const subtree root = tree_whole(view->tree);
    push(self, &(browse_item){.distance2 = box_mindist2(root.bounds, origin), .node = root});
    return HL_OK;
}

void browse_release(browser *self)
{
    mem_free(self->items.items);
    mem_free(self->heap.items);
    *self = (browser){0};
}

bool browse_pop(browser *self, browse_item *item)
{
    if (self->heap.count == 0)
        return false;
    *item = self->items.items[handle_heap_pop(self->heap.items, &self->heap.count).item];
    return true;
}

hl_status browse_expand(browser *self, const subtree *parent, browse_filter filter, void *context)
{
    node opened;
    TRY(tree_read(self->view, parent->page, parent->level, &opened));
    TRY(make_room(self, opened.boxes.count));
    for (size_t i = 0; i < opened.boxes.count; i++) {
        browse_item item;
        item.distance2 = box_mindist2(node_box(&opened, i), self->origin);
        if (filter && !filter(context, &opened, i, item.distance2))
            continue;
        item.is_point = opened.level == 0;
        if (item.is_point)
            item.point = node_point(&opened, i);
        else
            item.node = node_subtree(&opened, i);
        push(self, &item);
    }
    return HL_OK;
}

hl_status browse_next_point(browser *self, browse_item *item, bool *found)
{
    while ((*found = browse_pop(self, item)) && !item->is_point)
        TRY(browse_expand(self, &item->node, NULL, NULL));
    return HL_OK;
}
