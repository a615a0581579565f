#include "vortree/hubs.h"

#include <string.h>

/* Tuning: a site with more neighbours becomes a hub when its ring changes. */
enum { HUB_DEGREE = 16 };

hl_status hubs_read(hub_set *self, pager *pages, site_ref ref, voronoi_site *out,
                    site_ring *scratch, site_ring **ring)
{
    const uint32_t at = index_map_get(&self->positions, (int64_t)ref);
    *ring = at == NO_INDEX ? scratch : &self->all.items[at].ring;
    return site_read(pages, ref, out, at == NO_INDEX ? scratch : NULL);
}

hl_status hubs_store(hub_set *self, pager *pages, diagram *owner, const voronoi_site *centre,
                     const site_ring *ring, size_t gained)
{
    if (is_hub(self, centre->ref)) {
        self->links += gained;
        return HL_OK;
    }
    if (ring->count <= HUB_DEGREE)
        return site_write(pages, owner, centre, ring);
    TRY(ARRAY_PUSH(self->all, (hub){.ref = centre->ref}));
    site_ring *copy = &self->all.items[self->all.count - 1].ring;
    TRY(ARRAY_RESERVE(*copy, ring->count));
    memcpy(copy->items, ring->items, ring->count * sizeof *ring->items);
    self->links += copy->count = ring->count;
    return index_map_add(&self->positions, (int64_t)centre->ref, (uint32_t)self->all.count - 1);
}

void hubs_remove(hub_set *self, site_ref ref)
{
    const uint32_t at = index_map_get(&self->positions, (int64_t)ref);
    if (at == NO_INDEX)
        return;
    mem_free(self->all.items[at].ring.items);
    self->all.items[at] = self->all.items[--self->all.count];
    index_map_slot(&self->positions, (int64_t)self->all.items[at].ref)->index_after = at + 1;
    index_map_remove(&self->positions, (int64_t)ref);
}

hl_status hubs_write(const hub_set *self, pager *pages, diagram *owner)
{
    for (size_t i = 0; i < self->all.count; i++) {
        voronoi_site centre;
        TRY(site_read(pages, self->all.items[i].ref, &centre, NULL));
        TRY(site_write(pages, owner, &centre, &self->all.items[i].ring));
    }
    return HL_OK;
}

void hubs_release(hub_set *self)
{
    for (size_t i = 0; i < self->all.count; i++)
        mem_free(self->all.items[i].ring.items);
    mem_free(self->all.items);
    mem_free(self->positions.slots);
    *self = (hub_set){0};
}
