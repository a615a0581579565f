/* Voronoi records: one for each distinct location of a layer, with its Delaunay neighbours.
 *
 * A record is a slot of fixed size, and overflow slots if it has more than eight neighbours. Slots
 * are laid out along a Hilbert curve, so most neighbours share a page. A neighbour is only an
 * address: with its position too, a page would hold fewer than half as many records.
 *
 * Invariants, beyond those of the R*-tree (rstar/node.h):
 *   1. Each distinct location has one record, whose weight is the number of points there.
 *   2. Each point links to its location's record. The point whose key is in the record carries the
 *      cell's maxdist, and the others carry 0.
 *   3. A ring lists a site's neighbours counter-clockwise, and its length is the site's degree.
 *   4. The three corners of a triangle agree on it. With the triangles outside the hull, n > 1
 *      sites have 2n - 2.
 *   5. No site conflicts with a triangle (conflict.h), so the triangulation is unique.
 *   6. A stored maxdist bounds the part of the cell within the frame (cell.h).
 *   7. Each used slot belongs to one record, and a page's count is its number of used slots.
 *
 * A file may break any of them, so diagram_validate checks all and a repair returns HL_DAMAGED. The
 * triangulation in memory and the build assert them. README.md derives the design. */
#ifndef VORTREE_SITES_H
#define VORTREE_SITES_H

#include "btree/btree.h"
#include "rstar/node.h"

/* A page, shifted left by 16 bits, and a slot in it. */
typedef uint64_t site_ref;

/* In a ring: the outside of the hull. */
#define NO_SITE ((site_ref)0)

/* As stored in the catalog. */
typedef struct diagram {
    btree pages;       /* a key for each page of records */
    page_id open_page; /* takes records whose neighbours' pages are full */
    uint32_t unused;
    uint64_t sites;
    hl_box frame; /* Voronoi cells are clipped to this box to measure maxdist; see cell.h */
} diagram;

typedef struct voronoi_site {
    site_ref ref;
    vec at;
    int64_t key;     /* of the one point there whose leaf entry carries the site's maxdist */
    uint32_t weight; /* how many points are there */
    uint32_t degree; /* the length of its ring */
} voronoi_site;

/* A site's neighbours, counter-clockwise. NO_SITE stands where its Voronoi cell is unbounded: once
 * for a site on the hull, twice for one between two others when all lie on a line. */
typedef ARRAY(site_ref) site_ring;

typedef ARRAY(voronoi_site) site_list;

enum { SLOT_LINKS = 8 };

/* If more neighbours remain than a slot has links, its last link leads to an overflow slot. That
 * has weight 0, and the number of remaining neighbours as its degree. A free slot is all zero. */
typedef struct record_slot {
    double x, y;
    int64_t key;
    uint32_t weight, degree;
    page_id link_pages[SLOT_LINKS];
    uint16_t link_slots[SLOT_LINKS];
} record_slot;

_Static_assert(sizeof(record_slot) == 80, "the slot is part of the file format");

static inline site_ref site_ref_of(page_id page, size_t slot)
{
    return (site_ref)page << 16 | slot;
}

static inline page_id site_page(site_ref ref)
{
    return (page_id)(ref >> 16);
}

static inline size_t site_slot(site_ref ref)
{
    return ref & 0xffff;
}

/* The site of a point in a VoR-tree's leaf. */
static inline site_ref leaf_site(const node *leaf, size_t i)
{
    return leaf->links[i] >> LINK_MAXDIST_BITS;
}

static inline size_t slots_per_page(uint32_t page_size)
{
    return (page_size - sizeof(page_header)) / sizeof(record_slot);
}

static inline size_t slots_for_degree(size_t degree)
{
    return degree <= SLOT_LINKS ? 1 : (degree - 2) / (SLOT_LINKS - 1) + 1;
}

/* Each read is a request to the pool, in the role voronoi. ring may be NULL; it is overwritten. */
hl_status site_read(pager *pages, site_ref ref, voronoi_site *out, site_ring *ring);

/* The records of a ring, in its order. The outside has the ref NO_SITE. */
hl_status sites_read(pager *pages, const site_ring *ring, site_list *out);

/* Fills a slot with as much of a ring as it takes, and returns how much that is. head is NULL for
 * an overflow slot; next is looked at only if some of the ring is left. */
size_t slot_fill(record_slot *slot, const voronoi_site *head, const site_ref *ring, size_t count,
                 site_ref next);

/* Allocates a slot, in the page of one of the sites in near if there is room. It must be written
 * next.
 */
hl_status site_allocate(pager *pages, diagram *owner, const site_ref *near, size_t count,
                        site_ref *out);

/* Writes a record at self->ref, whose degree it ignores. */
hl_status site_write(pager *pages, diagram *owner, const voronoi_site *self, const site_ring *ring);

/* Writes only the key and the weight. */
hl_status site_write_points(pager *pages, const voronoi_site *self);
hl_status site_free(pager *pages, diagram *owner, site_ref ref);

hl_status diagram_walk_pages(pager *pages, const diagram *self, page_visitor visit, void *context);

#endif
