#include "rstar/walk.h"

/* Tuning. Inner nodes with leaves to be read under them would wait long, so few are expected. */
enum { EXPECTED_INNER_NODES = 8 };

typedef struct walk {
    const tree_view *view;
    const tree_visitor *visitor;
    bool is_scan; /* it reads every leaf of the tree */
} walk;

static hl_status walk_from(const walk *self, page_id page, unsigned level);

/* Starts on the leaves of a node that a scan will come to. An error is left for then. */
static void expect_leaves(const tree_view *view, page_id parent)
{
    pager *pages = view->pages;
    const uint64_t requests = pages->counters->page_requests;
    node inner;
    pages->ahead.scouting = true;
    if (tree_read(view, parent, 1, &inner) == HL_OK)
        (void)pager_expect(pages, inner.children, &(size_t){inner.boxes.count}, view->role, true);
    pages->ahead.scouting = false;
    pages->counters->page_requests = requests;
    pager_start_reads(pages);
}

static hl_status walk_children(const walk *self, const page_id *children, size_t count,
                               unsigned level)
{
    const tree_view *view = self->view;
    const bool reads_leaves = self->visitor->leaf != NULL;
    const bool expects = count > 1 && (level > 0 || reads_leaves) && pager_reads_ahead(view->pages);
    const bool looks_under = expects && self->is_scan && level == 1 && pager_overlap(view->pages);
    const size_t most = level > 0 && reads_leaves ? EXPECTED_INNER_NODES : count;
    for (size_t i = 0, renewal = 0; i < count; i++) {
        if (expects && i == renewal) {
            size_t taken = MIN(count - i, most);
            TRY(pager_expect(view->pages, children + i, &taken, view->role,
                             self->is_scan && level == 0));
            renewal = i + taken == count ? count : i + (taken + 1) / 2;
        }
        for (size_t next = i == 0 ? 0 : i + 1; looks_under && next < MIN(i + 2, count); next++)
            expect_leaves(view, children[next]);
        TRY(walk_from(self, children[i], level));
    }
    return HL_OK;
}

static hl_status walk_inner(const walk *self, page_id page, unsigned level)
{
    const tree_visitor *visitor = self->visitor;
    node inner;
    TRY(tree_read(self->view, page, level, &inner));
    page_id chosen[inner.boxes.count];
    size_t count = 0;
    for (size_t i = 0; i < inner.boxes.count; i++)
        if (!visitor->enter || visitor->enter(visitor->context, &inner, i))
            chosen[count++] = inner.children[i];
    return walk_children(self, chosen, count, level - 1);
}

static hl_status walk_from(const walk *self, page_id page, unsigned level)
{
    const tree_visitor *visitor = self->visitor;
    if (level > 0) {
        TRY(walk_inner(self, page, level));
    } else if (visitor->leaf) {
        node leaf;
        TRY(tree_read(self->view, page, 0, &leaf));
        self->view->pages->counters->points_accessed += leaf.boxes.count;
        TRY(visitor->leaf(visitor->context, &leaf));
    }
    return visitor->page ? visitor->page(visitor->context, page) : HL_OK;
}

hl_status subtree_walk(const tree_view *view, page_id page, unsigned level,
                       const tree_visitor *visitor)
{
    return walk_from(&(walk){view, visitor, false}, page, level);
}

hl_status tree_walk(const tree_view *view, const tree_visitor *visitor)
{
    const tree_root *root = &view->tree->root;
    const walk whole = {view, visitor, visitor->leaf && !visitor->enter};
    return root->height == 0 ? HL_OK : walk_from(&whole, root->page, root->height - 1);
}
