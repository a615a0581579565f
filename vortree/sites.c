#include "vortree/sites.h"

#include <string.h>

/* Walks and repairs terminate only with exact predicates, which need legal coordinates. */
static hl_status vet_locations(const void *pages, const page_header *page, page_id number)
{
    const size_t count = slots_per_page(((const pager *)pages)->page_size);
    const record_slot *slots = (const void *)(page + 1);
    for (size_t i = 0; i < count; i++)
        if (!coordinates_are_legal((const double[]){slots[i].x, slots[i].y}, 2, HL_MAX_COORDINATE))
            return PAGE_DAMAGED(number,
                                "a Voronoi record in it has a coordinate that is out of range");
    return HL_OK;
}

static hl_status read_slot(pager *pages, site_ref ref, const record_slot **slot)
{
    const page_header *page;
    TRY(pager_read_vetted(pages, site_page(ref), FORM_SITES, HL_ROLE_VORONOI, vet_locations, pages,
                          &page));
    if ((site_slot(ref) + 1) * sizeof **slot + sizeof *page > pages->page_size)
        return PAGE_DAMAGED(site_page(ref), "a Voronoi record is sought beyond its end");
    *slot = (const record_slot *)(const void *)(page + 1) + site_slot(ref);
    return HL_OK;
}

static hl_status edit_slot(pager *pages, site_ref ref, page_header **page, record_slot **slot)
{
    const record_slot *found;
    TRY(read_slot(pages, ref, &found));
    TRY(pager_edit(pages, site_page(ref), PAGE_SITES, page));
    *slot = (record_slot *)(void *)(*page + 1) + site_slot(ref);
    return HL_OK;
}

static site_ref link_of(const record_slot *slot, size_t i)
{
    return site_ref_of(slot->link_pages[i], slot->link_slots[i]);
}

static site_ref next_slot(const record_slot *slot)
{
    return slot->degree > SLOT_LINKS ? link_of(slot, SLOT_LINKS - 1) : NO_SITE;
}

static bool is_free(const record_slot *slot)
{
    return slot->weight == 0 && slot->degree == 0;
}

static hl_status read_ring(pager *pages, const record_slot *slot, site_ring *ring)
{
    for (ring->count = 0;;) {
        const size_t left = slot->degree, here = left > SLOT_LINKS ? SLOT_LINKS - 1 : left;
        TRY(ARRAY_RESERVE(*ring, ring->count + SLOT_LINKS));
        for (size_t i = 0; i < here; i++)
            ring->items[ring->count++] = link_of(slot, i);
        if (here == left)
            return HL_OK;
        const site_ref next = next_slot(slot);
        TRY(read_slot(pages, next, &slot));
        if (slot->weight != 0 || slot->degree != left - here)
            return PAGE_DAMAGED(site_page(next),
                                "a Voronoi record in it does not go on as it should");
    }
}

hl_status site_read(pager *pages, site_ref ref, voronoi_site *out, site_ring *ring)
{
    const record_slot *slot;
    TRY(read_slot(pages, ref, &slot));
    if (slot->weight == 0)
        return PAGE_DAMAGED(site_page(ref), "a Voronoi record that is referred to is not in it");
    *out = (voronoi_site){ref, {slot->x, slot->y, 0}, slot->key, slot->weight, slot->degree};
    if (ring)
        TRY(read_ring(pages, slot, ring));
    ASSERT(!ring || ring->count == out->degree); /* invariant 3 */
    return HL_OK;
}

hl_status sites_read(pager *pages, const site_ring *ring, site_list *out)
{
    TRY(ARRAY_RESERVE(*out, ring->count));
    out->count = ring->count;
    for (size_t i = 0; i < ring->count; i++) {
        out->items[i] = (voronoi_site){NO_SITE};
        if (ring->items[i] != NO_SITE)
            TRY(site_read(pages, ring->items[i], &out->items[i], NULL));
    }
    return HL_OK;
}

size_t slot_fill(record_slot *slot, const voronoi_site *head, const site_ref *ring, size_t count,
                 site_ref next)
{
    const size_t here = count > SLOT_LINKS ? SLOT_LINKS - 1 : count;
    *slot = head ? (record_slot){head->at.x, head->at.y, head->key, .weight = head->weight}
                 : (record_slot){0};
    slot->degree = (uint32_t)count;
    for (size_t i = 0; i < here + (here < count); i++) {
        const site_ref link = i < here ? ring[i] : next;
        slot->link_pages[i] = site_page(link);
        slot->link_slots[i] = (uint16_t)site_slot(link);
    }
    return here;
}

/* Takes a free slot of the page, if it has one. The slot is marked as an overflow slot, so that it
 * is not handed out again before it is written. */
static hl_status take_slot(pager *pages, page_id number, site_ref *out)
{
    const size_t capacity = slots_per_page(pages->page_size);
    const page_header *page;
    TRY(pager_read(pages, number, PAGE_SITES, HL_ROLE_VORONOI, &page));
    const record_slot *slots = (const void *)(page + 1);
    for (size_t i = 0; page->count < capacity && i < capacity; i++) {
        if (!is_free(&slots[i]))
            continue;
        page_header *edited;
        record_slot *slot;
        *out = site_ref_of(number, i);
        TRY(edit_slot(pages, *out, &edited, &slot));
        slot->degree = 1;
        edited->count++;
        break;
    }
    return HL_OK;
}

hl_status site_allocate(pager *pages, diagram *owner, const site_ref *near, size_t count,
                        site_ref *out)
{
    *out = NO_SITE;
    for (size_t i = 0; i < MIN(count, SLOT_LINKS) && *out == NO_SITE; i++)
        if (near[i] != NO_SITE)
            TRY(take_slot(pages, site_page(near[i]), out));
    if (*out == NO_SITE && owner->open_page != NO_PAGE)
        TRY(take_slot(pages, owner->open_page, out));
    if (*out != NO_SITE)
        return HL_OK;
    page_header *page;
    TRY(pager_create(pages, PAGE_SITES, &owner->open_page, &page));
    TRY(btree_put(pages, &owner->pages, (btree_entry){owner->open_page, 0}));
    return take_slot(pages, owner->open_page, out);
}

/* Frees a slot and those that follow it. */
hl_status site_free(pager *pages, diagram *owner, site_ref ref)
{
    while (ref != NO_SITE) {
        const page_id number = site_page(ref);
        page_header *page;
        record_slot *slot;
        TRY(edit_slot(pages, ref, &page, &slot));
        if (is_free(slot) || page->count == 0)
            return PAGE_DAMAGED(number, "a Voronoi record in it is freed twice");
        ref = next_slot(slot);
        *slot = (record_slot){0};
        if (--page->count > 0)
            continue;
        if (owner->open_page == number)
            owner->open_page = NO_PAGE;
        TRY(pager_free(pages, number));
        TRY(btree_remove(pages, &owner->pages, number));
    }
    return HL_OK;
}

hl_status site_write(pager *pages, diagram *owner, const voronoi_site *self, const site_ring *ring)
{
    site_ref ref = self->ref;
    for (size_t done = 0; ref != NO_SITE;) {
        const size_t left = ring->count - done;
        const record_slot *old;
        TRY(read_slot(pages, ref, &old));
        site_ref next = next_slot(old);
        if (left <= SLOT_LINKS) {
            TRY(site_free(pages, owner, next));
            next = NO_SITE;
        } else if (next == NO_SITE) {
            TRY(site_allocate(pages, owner, &ref, 1, &next));
        }
        page_header *page;
        record_slot *slot;
        TRY(edit_slot(pages, ref, &page, &slot));
        done +=
            slot_fill(slot, done == 0 ? self : NULL, left ? ring->items + done : NULL, left, next);
        ref = next;
    }
    return HL_OK;
}

hl_status site_write_points(pager *pages, const voronoi_site *self)
{
    page_header *page;
    record_slot *slot;
    TRY(edit_slot(pages, self->ref, &page, &slot));
    slot->key = self->key;
    slot->weight = self->weight;
    return HL_OK;
}

typedef struct page_walk {
    pager *pages;
    page_visitor visit;
    void *context;
} page_walk;

static hl_status visit_listed(void *context, btree_entry entry)
{
    const page_walk *self = context;
    if (entry.key <= 0 || (uint64_t)entry.key >= self->pages->state->map.count)
        return FAIL(HL_DAMAGED, "a page of Voronoi records is listed but does not exist");
    return self->visit(self->context, (page_id)entry.key);
}

static hl_status visit_table_page(void *context, page_id page)
{
    const page_walk *self = context;
    return self->visit(self->context, page);
}

hl_status diagram_walk_pages(pager *pages, const diagram *self, page_visitor visit, void *context)
{
    page_walk walk = {pages, visit, context};
    return btree_walk(pages, &self->pages, HL_ROLE_VORONOI,
                      &(btree_visitor){visit_listed, visit_table_page, &walk});
}
