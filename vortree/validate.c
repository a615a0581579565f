#include "vortree/validate.h"

#include "base/random.h"
#include "rstar/walk.h"
#include "storage/sorter.h"
#include "vortree/cell.h"
#include "vortree/conflict.h"

/* Facts that span records are checked by sorting tallies: an identifier, an amount, and the site to
 * name in an error. The amounts of each identifier must sum to 0. */
enum { TALLY_WORDS = 3 };

typedef struct validation {
    const tree_view *view;
    const diagram *stored;
    sorter *tallies;
    void *leaf_copy;
    site_ring ring;
    site_list neighbours;
    uint64_t sites, slots, corners, outsides;
    bool open_page_listed;
} validation;

static hl_status fault(site_ref ref, const char *what)
{
    return FAIL(HL_DAMAGED, "Voronoi record %zu of page %u is damaged: %s; restore a backup",
                site_slot(ref), site_page(ref), what);
}

static hl_status tally(const validation *self, uint64_t thing, int64_t share, site_ref blamed)
{
    return sorter_add(self->tallies, (const uint64_t[]){thing, (uint64_t)share, blamed});
}

/* A triangle's least corner subtracts 1 for each other finite corner, and each of those adds 1. */
static hl_status tally_triangle(const validation *self, site_ref centre, site_ref a, site_ref b)
{
    const site_ref corners[] = {centre, a, b};
    size_t least = 0;
    for (size_t i = 1; i < 3; i++)
        if (corners[i] != NO_SITE && corners[i] < corners[least])
            least = i;
    uint64_t hash = 1;
    for (size_t i = 0; i < 3; i++)
        hash = mix_bits(hash + corners[(least + i) % 3]);
    return tally(self, hash | 1, least > 0 ? 1 : -(a != NO_SITE) - (b != NO_SITE), centre);
}

static hl_status validate_wedge(validation *self, const voronoi_site *centre, size_t i)
{
    const size_t count = self->neighbours.count;
    const voronoi_site *ring = self->neighbours.items, *a = &ring[i], *b = &ring[(i + 1) % count],
                       *c = &ring[(i + 2) % count];
    if (a->ref == b->ref || (a->ref != NO_SITE && vec_equal(a->at, centre->at)))
        return fault(centre->ref, "its ring names a neighbour twice, or the site itself");
    TRY(tally_triangle(self, centre->ref, a->ref, b->ref));
    self->corners += a->ref != NO_SITE && b->ref != NO_SITE;
    self->outsides += a->ref == NO_SITE;
    if (a->ref == NO_SITE)
        return HL_OK;
    if (b->ref == NO_SITE)
        return c->ref != a->ref && c->ref != NO_SITE &&
                       conflicts_with_outside(centre->at, a->at, c->at)
                   ? fault(centre->ref, "the hull is not convex there")
                   : HL_OK;
    if (orientation(centre->at, a->at, b->at) <= 0)
        return fault(centre->ref, "its neighbours are not counter-clockwise");
    if (c->ref != NO_SITE && c->ref != a->ref &&
        conflicts_with_triangle(centre->at, a->at, b->at, c->at))
        return fault(centre->ref, "the circle of one of its triangles is not empty");
    return HL_OK;
}

static hl_status validate_site(validation *self, const voronoi_site *centre, uint16_t maxdist)
{
    TRY(sites_read(self->view->pages, &self->ring, &self->neighbours));
    for (size_t i = 0; i < self->neighbours.count; i++)
        TRY(validate_wedge(self, centre, i));
    if (centre->degree == 0 && self->stored->sites > 1)
        return fault(centre->ref, "it has no neighbours");
    const cell_bounds cell = cell_measure(centre->at, self->neighbours.items,
                                          self->neighbours.count, self->stored->frame);
    if (!(cell.maxdist <= maxdist_decode(maxdist)))
        return fault(centre->ref, "its cell reaches farther than its leaf says");
    self->sites++;
    self->slots += slots_for_degree(centre->degree);
    return HL_OK;
}

static hl_status validate_leaf(void *context, const node *leaf)
{
    validation *self = context;
    pager *pages = self->view->pages;
    node copy = *leaf;
    node_keep(&self->view->tree->layout, &copy, self->leaf_copy, pages->page_size);
    for (size_t i = 0; i < copy.boxes.count; i++) {
        const uint16_t maxdist = node_maxdist(&copy, i);
        voronoi_site centre;
        TRY(site_read(pages, leaf_site(&copy, i), &centre, maxdist ? &self->ring : NULL));
        if (!vec_equal(centre.at, node_position(&copy, i)) ||
            (maxdist != 0) != (centre.key == copy.keys[i]))
            return fault(centre.ref, "a point that refers to it is not one of its own");
        if (maxdist != 0)
            TRY(validate_site(self, &centre, maxdist));
        if (centre.weight > 1 || maxdist == 0)
            TRY(tally(self, centre.ref << 1, maxdist ? 1 - (int64_t)centre.weight : 1, centre.ref));
    }
    return HL_OK;
}

static hl_status validate_tallies(const validation *self)
{
    for (uint64_t open[TALLY_WORDS] = {0};;) {
        const uint64_t *next;
        TRY(sorter_next(self->tallies, &next));
        if ((!next || next[0] != open[0]) && open[1] != 0)
            return fault(open[2], open[0] & 1 ? "it and its neighbours are not symmetric"
                                              : "its number of points is wrong");
        if (!next)
            return HL_OK;
        open[0] = next[0];
        open[1] += next[1];
        open[2] = next[2];
    }
}

static hl_status count_slots(void *context, btree_entry entry)
{
    validation *self = context;
    const page_header *page;
    TRY(pager_read(self->view->pages, (page_id)entry.key, PAGE_SITES, HL_ROLE_VORONOI, &page));
    const record_slot *slots = (const void *)(page + 1);
    size_t used = 0;
    for (size_t slot = 0; slot < slots_per_page(self->view->pages->page_size); slot++)
        used += slots[slot].weight > 0 || slots[slot].degree > 0;
    if (used == 0 || used != page->count)
        return PAGE_DAMAGED((page_id)entry.key, "its count is not that of its Voronoi records");
    self->slots -= used;
    self->open_page_listed |= entry.key == self->stored->open_page;
    return HL_OK;
}

static hl_status validate(validation *self)
{
    TRY(tree_walk(self->view, &(tree_visitor){.leaf = validate_leaf, .context = self}));
    TRY(validate_tallies(self));
    TRY(btree_walk(self->view->pages, &self->stored->pages, HL_ROLE_VORONOI,
                   &(btree_visitor){.entry = count_slots, .context = self}));
    if (self->slots != 0 || self->sites != self->stored->sites || !self->open_page_listed)
        return FAIL(HL_DAMAGED,
                    "the Voronoi records are not those that the tree and the catalog count");
    /* Euler: the triangles, with those outside the hull, close up into one sphere. */
    if (self->sites > 1 && self->corners / 3 + self->outsides != 2 * self->sites - 2)
        return FAIL(HL_DAMAGED, "the Voronoi records do not form one triangulation");
    return HL_OK;
}

hl_status diagram_validate(const tree_view *view, const diagram *self)
{
    validation state = {view, self, .leaf_copy = mem_alloc(view->pages->page_size, 1),
                        .open_page_listed = self->open_page == NO_PAGE};
    hl_status status = state.leaf_copy
                           ? sorter_open(workspace_for_reading(), TALLY_WORDS, &state.tallies)
                           : HL_NO_MEMORY;
    if (status == HL_OK)
        status = validate(&state);
    sorter_close(state.tallies);
    mem_free(state.leaf_copy);
    mem_free(state.ring.items);
    mem_free(state.neighbours.items);
    return status;
}
