#include "rstar/update.h"

#include <string.h>

/* A path from the root: for each level, the node and the slot of the entry followed. */
typedef struct tree_path {
    page_id pages[MAX_TREE_HEIGHT];
    size_t slots[MAX_TREE_HEIGHT];
} tree_path;

typedef struct open_node {
    page_header *page;
    node view;
} open_node;

void tree_editor_release(tree_editor *self)
{
    overflow_close(&self->full);
    mem_free(self->orphans.items);
    *self = (tree_editor){0};
}

static hl_status read_node(const tree_editor *self, page_id number, unsigned level, node *out)
{
    return tree_read(&(tree_view){self->pages, self->tree, HL_ROLE_OTHER}, number, level, out);
}

static hl_status edit_node(const tree_editor *self, page_id number, unsigned level, open_node *out)
{
    TRY(read_node(self, number, level, &out->view));
    return pager_edit(self->pages, number, PAGE_NODE, &out->page);
}

static void resize(open_node *target, size_t count)
{
    target->page->count = (uint16_t)count;
    target->view.boxes.count = count;
}

/* Returns the node's summary. */
static node_entry fill(const tree_editor *self, open_node *target, const node_entry *entries,
                       size_t count)
{
    const node_layout *layout = &self->tree->layout;
    for (size_t i = 0; i < count; i++)
        node_set_entry(layout, target->page, i, &entries[i]);
    resize(target, count);
    return node_summary(layout, &target->view);
}

static hl_status create_node(tree_editor *self, unsigned level, const node_entry *entries,
                             size_t count, node_entry *summary)
{
    open_node created;
    page_id number;
    TRY(pager_create(self->pages, PAGE_NODE, &number, &created.page));
    created.page->level = (uint8_t)level;
    node_view(&self->tree->layout, created.page, &created.view);
    created.view.page = number;
    *summary = fill(self, &created, entries, count);
    self->tree->root.nodes++;
    self->tree->root.leaves += level == 0;
    for (size_t i = 0; level == 0 && self->moved && i < count; i++)
        TRY(self->moved(self->context, entries[i].reference, number));
    return HL_OK;
}

static hl_status free_node(tree_editor *self, page_id number, unsigned level)
{
    self->tree->root.nodes--;
    self->tree->root.leaves -= level == 0;
    return pager_free(self->pages, number);
}

static hl_status create_root(tree_editor *self, const node_entry *entries, size_t count)
{
    const unsigned level = self->tree->root.height;
    if (level == MAX_TREE_HEIGHT)
        return PAGE_DAMAGED(self->tree->root.page, "its tree is impossibly deep");
    node_entry summary;
    TRY(create_node(self, level, entries, count, &summary));
    tree_set_root(self->tree, &summary, level);
    return HL_OK;
}

/* Carries the new summary of the path's node at a level up to the root. */
static hl_status adjust_path(tree_editor *self, const tree_path *path, unsigned level,
                             node_entry summary)
{
    const node_layout *layout = &self->tree->layout;
    while (++level < self->tree->root.height) {
        open_node parent;
        TRY(edit_node(self, path->pages[level], level, &parent));
        node_set_entry(layout, parent.page, path->slots[level], &summary);
        summary = node_summary(layout, &parent.view);
    }
    tree_set_root(self->tree, &summary, level - 1);
    return HL_OK;
}

static hl_status choose_path(const tree_editor *self, const orphan_entry *next, tree_path *path)
{
    page_id number = self->tree->root.page;
    for (unsigned level = self->tree->root.height - 1; level > next->level; level--) {
        node inner;
        TRY(read_node(self, number, level, &inner));
        path->pages[level] = number;
        path->slots[level] = choose_subtree(&self->tree->layout, &inner, &next->entry);
        number = inner.children[path->slots[level]];
    }
    path->pages[next->level] = number;
    return HL_OK;
}

static hl_status collect_overflow(tree_editor *self, const node *full, const node_entry *extra)
{
    if (!self->full.entries)
        TRY(overflow_open(&self->full, &self->tree->layout));
    for (size_t i = 0; i < full->boxes.count; i++)
        self->full.entries[i] = node_get_entry(&self->tree->layout, full, i);
    self->full.entries[full->boxes.count] = *extra;
    self->full.count = full->boxes.count + 1;
    return HL_OK;
}

static hl_status force_reinsertion(tree_editor *self, const tree_path *path, open_node *target)
{
    const unsigned level = target->view.level;
    const size_t kept = choose_reinsertion(&self->full);
    ASSERT(kept >= layout_minimum(&self->tree->layout, level) &&
           kept < self->full.count); /* invariants 1 and 2 */
    self->reinserted |= UINT64_C(1) << level;
    /* The stack gives the nearest of them back first. */
    for (size_t i = self->full.count; i-- > kept;)
        TRY(ARRAY_PUSH(self->orphans,
                       (orphan_entry){self->full.entries[i], level, target->view.page}));
    return adjust_path(self, path, level, fill(self, target, self->full.entries, kept));
}

/* Adds an entry to the path's node at a level. A split adds one to the level above in turn. */
static hl_status add_entry(tree_editor *self, const tree_path *path, unsigned level,
                           node_entry entry)
{
    const node_layout *layout = &self->tree->layout;
    for (;; level++) {
        open_node target;
        TRY(edit_node(self, path->pages[level], level, &target));
        const size_t count = target.view.boxes.count;
        if (count < layout_capacity(layout, level)) {
            node_set_entry(layout, target.page, count, &entry);
            resize(&target, count + 1);
            return adjust_path(self, path, level, node_summary(layout, &target.view));
        }
        TRY(collect_overflow(self, &target.view, &entry));
        const bool is_root = level + 1 == self->tree->root.height;
        if (!is_root && !(self->reinserted >> level & 1))
            return force_reinsertion(self, path, &target);

        const size_t kept = choose_split(&self->full, layout_minimum(layout, level));
        ASSERT(MIN(kept, count + 1 - kept) >= layout_minimum(layout, level)); /* invariant 2 */
        const node_entry first = fill(self, &target, self->full.entries, kept);
        TRY(create_node(self, level, self->full.entries + kept, count + 1 - kept, &entry));
        if (is_root)
            return create_root(self, (const node_entry[]){first, entry}, 2);
        TRY(edit_node(self, path->pages[level + 1], level + 1, &target));
        node_set_entry(layout, target.page, path->slots[level + 1], &first);
    }
}

/* Inserts the orphan on top of the stack, and all that forced reinsertion evicts for it. */
static hl_status reinsert_orphan(tree_editor *self)
{
    const size_t below = self->orphans.count - 1;
    for (self->reinserted = 0; self->orphans.count > below;) {
        const orphan_entry next = self->orphans.items[--self->orphans.count];
        tree_path path = {0};
        TRY(choose_path(self, &next, &path));
        if (next.level == 0 && self->moved && path.pages[0] != next.old_leaf)
            TRY(self->moved(self->context, next.entry.reference, path.pages[0]));
        TRY(add_entry(self, &path, next.level, next.entry));
    }
    return HL_OK;
}

hl_status tree_insert(tree_editor *self, const node_entry *point)
{
    if (self->tree->root.height == 0)
        return create_root(self, point, 1);
    TRY(ARRAY_PUSH(self->orphans, (orphan_entry){*point, 0, NO_PAGE}));
    return reinsert_orphan(self);
}

/* Searches the entries that contain the point, from a node down, for the way to path->pages[0]. */
static hl_status find_path(const tree_editor *self, page_id number, unsigned level, vec at,
                           tree_path *path, bool *found)
{
    *found = level == 0 && number == path->pages[0];
    for (size_t slot = 0; level > 0 && !*found; slot++) {
        node inner;
        TRY(read_node(self, number, level, &inner));
        while (slot < inner.boxes.count && (level == 1 ? inner.children[slot] != path->pages[0]
                                                       : !box_contains(node_box(&inner, slot), at)))
            slot++;
        if (slot == inner.boxes.count)
            break;
        path->pages[level] = number;
        path->slots[level] = slot;
        TRY(find_path(self, inner.children[slot], level - 1, at, path, found));
    }
    return HL_OK;
}

/* Takes out the path's entry in the leaf, and above it the entry of each node left too empty. */
static hl_status condense(tree_editor *self, const tree_path *path)
{
    const node_layout *layout = &self->tree->layout;
    for (unsigned level = 0;; level++) {
        open_node target;
        TRY(edit_node(self, path->pages[level], level, &target));
        const size_t count = target.view.boxes.count - 1;
        const node_entry last = node_get_entry(layout, &target.view, count);
        node_set_entry(layout, target.page, path->slots[level], &last);
        resize(&target, count);
        const bool is_root = level + 1 == self->tree->root.height;
        if (count >= (is_root ? 1 : layout_minimum(layout, level)))
            return adjust_path(self, path, level, node_summary(layout, &target.view));
        if (is_root && level > 0)
            return PAGE_DAMAGED(path->pages[level], "it is a root with one child");
        for (size_t i = 0; i < count; i++)
            TRY(ARRAY_PUSH(self->orphans, (orphan_entry){node_get_entry(layout, &target.view, i),
                                                         level, NO_PAGE}));
        TRY(free_node(self, path->pages[level], level));
        if (is_root) {
            self->tree->root = (tree_root){0};
            return HL_OK;
        }
    }
}

static hl_status shorten(tree_editor *self)
{
    tree_root *root = &self->tree->root;
    while (root->height > 1) {
        node top;
        TRY(read_node(self, root->page, root->height - 1, &top));
        if (top.boxes.count > 1)
            break;
        root->page = top.children[0];
        TRY(free_node(self, top.page, --root->height));
    }
    return HL_OK;
}

static hl_status path_to_point(const tree_editor *self, page_id leaf, size_t slot, tree_path *path)
{
    const tree_root *root = &self->tree->root;
    node holder;
    bool found = false;
    *path = (tree_path){{leaf}, {slot}};
    TRY(read_node(self, leaf, 0, &holder));
    if (root->height > 0)
        TRY(find_path(self, root->page, root->height - 1, node_position(&holder, slot), path,
                      &found));
    return found ? HL_OK : PAGE_DAMAGED(leaf, "the boxes above it do not lead to it");
}

hl_status tree_delete(tree_editor *self, page_id leaf, size_t slot)
{
    tree_path path;
    TRY(path_to_point(self, leaf, slot, &path));
    TRY(condense(self, &path));
    while (self->orphans.count > 0)
        TRY(reinsert_orphan(self));
    return shorten(self);
}

hl_status tree_set_link(tree_editor *self, page_id leaf, size_t slot, uint64_t link)
{
    const node_layout *layout = &self->tree->layout;
    tree_path path;
    open_node target;
    TRY(path_to_point(self, leaf, slot, &path));
    TRY(edit_node(self, leaf, 0, &target));
    node_entry point = node_get_entry(layout, &target.view, slot);
    point.link = link;
    node_set_entry(layout, target.page, slot, &point);
    return adjust_path(self, &path, 0, node_summary(layout, &target.view));
}
