/* The nodes of an R*-tree: a page each, in columns, so that kernels scan them in place.
 *
 * The first dims axes span the space that is searched; the last two are x and y as loaded. On the
 * plane those are the same two. On the sphere there are five: a unit vector, then longitude and
 * latitude. The tree is arranged by x and y.
 *
 * Invariants:
 *   1. A node has from 1 to layout_capacity entries, and their coordinates are legal (node_vet).
 *   2. A node other than the root has at least layout_minimum entries. An inner root has two.
 *   3. A child's level is one less than its parent's, and leaves are at level 0.
 *   4. An entry's box is exactly the bounding box of its child's entries, on every axis.
 *   5. An entry's count is the number of points under it.
 *   6. An entry's covering radius is an upper bound (covering_radius.h).
 *   7. In a VoR-tree, an inner entry's maxdist is the greatest in its child.
 *
 * A file may break any of them, so tree_read checks 1 and 3, and tree_validate checks all. The code
 * that writes nodes asserts what must hold whatever it has read. */
#ifndef RSTAR_NODE_H
#define RSTAR_NODE_H

#include "base/assert.h"
#include "geometry/kernels.h"
#include "geometry/metric.h"
#include "pager/shadow.h"

enum {
    MAX_AXES = 5,
    MAX_TREE_HEIGHT = 32,
    NODE_COLUMNS_START = 64, /* a cache line, so that columns are aligned */
    MIN_FILL_PERCENT = 40,
    LINK_MAXDIST_BITS = 16
};

typedef struct node_layout {
    hl_metric metric;
    bool linked; /* a VoR-tree's: points have links, and inner entries a maxdist */
    unsigned dims, axes;
    uint32_t leaf_capacity, inner_capacity; /* multiples of 8 */
    page_form form;
} node_layout;

/* As stored in the catalog. */
typedef struct tree_root {
    page_id page;
    uint32_t height; /* 0: empty */
    uint64_t points, nodes, leaves;
    double lo[MAX_AXES], hi[MAX_AXES];
} tree_root;

typedef struct rtree {
    tree_root root;
    node_layout layout;
    uint8_t covering_radius; /* the root's covering radius; see covering_radius.h */
} rtree;

/* A tree as one operator reads it. */
typedef struct tree_view {
    pager *pages;
    const rtree *tree;
    hl_role role;
} tree_view;

/* A view into a page, valid until the pager's next request. */
typedef struct node {
    box_columns boxes; /* of a leaf: its points */
    page_id page;
    unsigned level, x_axis;
    const int64_t *keys;           /* of a leaf */
    const uint64_t *counts;        /* of an inner node: the points under each entry */
    const page_id *children;       /* of an inner node */
    const uint8_t *covering_radii; /* of an inner node: covering radii */
    const uint64_t *links;    /* of a linked leaf: a Voronoi record's address, then a maxdist */
    const uint16_t *maxdists; /* of a linked inner node: the greatest maxdist under each entry */
} node;

/* A leaf's entry: the position searched, the coordinates as loaded, and the key. */
typedef struct stored_point {
    vec at;
    double x, y;
    int64_t key;
} stored_point;

/* What an inner entry says of its child. */
typedef struct subtree {
    box bounds;
    uint64_t count;
    page_id page;
    unsigned level;
} subtree;

/* An entry of either kind of node, while nodes are built. A point has lo == hi and count 1. */
typedef struct node_entry {
    double lo[MAX_AXES], hi[MAX_AXES];
    uint64_t count;
    int64_t reference; /* a key or a child */
    uint8_t covering_radius;
    uint64_t link; /* of an inner entry, only the maxdist */
} node_entry;

node_layout layout_for(hl_metric metric, bool linked, uint32_t page_size);

static inline uint32_t layout_capacity(const node_layout *layout, unsigned level)
{
    return level == 0 ? layout->leaf_capacity : layout->inner_capacity;
}

/* The fewest entries of a node other than the root. */
static inline uint32_t layout_minimum(const node_layout *layout, unsigned level)
{
    return layout_capacity(layout, level) * MIN_FILL_PERCENT / 100;
}

static inline void node_view(const node_layout *layout, const page_header *page, node *out)
{
    const double *first = (const void *)((const uint8_t *)page + NODE_COLUMNS_START);
    const size_t stride = layout_capacity(layout, page->level), corner = layout->axes * stride;
    const double *hi = page->level == 0 ? first : first + corner;
    out->boxes = (box_columns){first, hi, stride, page->count, layout->dims};
    out->level = page->level;
    out->x_axis = layout->axes - 2;
    out->keys = (const void *)(hi + corner);
    out->counts = (const void *)(hi + corner);
    out->children = (const void *)(hi + corner + (page->level == 0 ? 0 : stride));
    out->covering_radii = (const void *)(out->children + (page->level == 0 ? 0 : stride));
    out->links = (const void *)(hi + corner + stride);
    out->maxdists = (const void *)(out->covering_radii + (page->level == 0 ? 0 : stride));
}

static inline uint64_t link_make(uint64_t address, uint16_t maxdist)
{
    return address << LINK_MAXDIST_BITS | maxdist;
}

/* Returns entry i's encoded maxdist (vortree/cell.h). The node must be linked. */
static inline uint16_t node_maxdist(const node *self, size_t i)
{
    return self->level == 0 ? (uint16_t)self->links[i] : self->maxdists[i];
}

/* Whether metric_admit would take all of them as they are, and none is beyond limit. */
bool coordinates_are_legal(const double *values, size_t count, double limit);

/* The same for count boxes in columns, one for each axis, of which none may be inverted. */
bool boxes_are_legal(const node_layout *layout, const double *lo, const double *hi, size_t stride,
                     size_t count);

/* A page_vetter, whose context is the layout. */
hl_status node_vet(const void *layout, const page_header *page, page_id number);

/* Points the view at a copy of its page, which then outlives other requests. */
void node_keep(const node_layout *layout, node *self, void *copy, uint32_t page_size);

/* Where the columns that a search scans end in a leaf. */
static inline size_t leaf_positions_end(const node_layout *layout)
{
    return NODE_COLUMNS_START + sizeof(double) * layout->dims * layout->leaf_capacity;
}

/* For a leaf that will be read soon, so that the waits for several overlap. */
static inline void tree_prefetch_leaf(const tree_view *view, page_id number)
{
    pager_prefetch(view->pages, number, 0, leaf_positions_end(&view->tree->layout));
}

/* Levels fall by one from a node to its children, so no walk can loop. It is for the caller to
 * count a leaf's points as accessed. */
static inline hl_status tree_read(const tree_view *view, page_id number, unsigned level, node *out)
{
    const page_header *page;
    const node_layout *layout = &view->tree->layout;
    TRY(pager_read_vetted(view->pages, number, layout->form, view->role, node_vet, layout, &page));
    /* A leaf is seldom in the processor's cache, and asking for all of it overlaps the misses. */
    if (level == 0)
        prefetch_bytes(page, 0, leaf_positions_end(layout));
    if (page->level != level)
        return PAGE_DAMAGED(number, "its level or count does not fit its tree");
    node_view(layout, page, out);
    out->page = number;
    return HL_OK;
}

static inline vec column_vec(const box_columns *boxes, const double *corner, size_t i)
{
    return (vec){corner[i], corner[boxes->stride + i],
                 boxes->dims == 3 ? corner[2 * boxes->stride + i] : 0};
}

static inline vec node_position(const node *leaf, size_t i)
{
    return column_vec(&leaf->boxes, leaf->boxes.lo, i);
}

static inline box columns_box(const box_columns *boxes, size_t i)
{
    return (box){column_vec(boxes, boxes->lo, i), column_vec(boxes, boxes->hi, i)};
}

static inline box node_box(const node *self, size_t i)
{
    return columns_box(&self->boxes, i);
}

static inline box box_of_extent(hl_box extent)
{
    return (box){{extent.x0, extent.y0, 0}, {extent.x1, extent.y1, 0}};
}

/* The box in x and y as loaded. */
static inline hl_box node_extent(const node *self, size_t i)
{
    const size_t x = self->x_axis * self->boxes.stride + i, y = x + self->boxes.stride;
    return (hl_box){self->boxes.lo[x], self->boxes.lo[y], self->boxes.hi[x], self->boxes.hi[y]};
}

static inline stored_point node_point(const node *leaf, size_t i)
{
    const hl_box extent = node_extent(leaf, i);
    return (stored_point){node_position(leaf, i), extent.x0, extent.y0, leaf->keys[i]};
}

static inline subtree node_subtree(const node *inner, size_t i)
{
    return (subtree){node_box(inner, i), inner->counts[i], inner->children[i], inner->level - 1};
}

/* The tree must not be empty. */
subtree tree_whole(const rtree *self);
hl_box tree_extent(const rtree *self);
hl_box entry_extent(const node_layout *layout, const node_entry *entry);

node_entry entry_of_point(const node_layout *layout, double x, double y, int64_t key);
node_entry node_get_entry(const node_layout *layout, const node *self, size_t i);

/* page's level must be set. */
void node_set_entry(const node_layout *layout, page_header *page, size_t i,
                    const node_entry *entry);

/* Returns the entry for this node in its parent, with a covering radius of 0 (not measured). */
node_entry node_summary(const node_layout *layout, const node *self);

/* Makes the node of this summary, at this level, the tree's root. */
void tree_set_root(rtree *self, const node_entry *summary, unsigned level);

#endif
