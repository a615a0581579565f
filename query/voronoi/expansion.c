#include "query/voronoi/expansion.h"

#include "base/heap.h"
#include "vortree/locate.h"

static bool is_nearer(queued_site a, queued_site b)
{
    return a.distance2 < b.distance2;
}

DEFINE_HEAP(site_heap, queued_site, is_nearer)

void outward_reset(outward_walk *self, pager *pages)
{
    self->pages = pages;
    marks_clear(&self->marks);
}

void outward_release(outward_walk *self)
{
    mem_free(self->marks.slots);
    mem_free(self->heap.items);
    mem_free(self->ring.items);
}

void outward_start(outward_walk *self, vec origin)
{
    self->origin = origin;
    self->heap.count = 0;
    self->marks.walks++;
}

hl_status outward_queue(outward_walk *self, site_ref ref, bool *is_new)
{
    site_mark *mark;
    queued_site added;
    TRY(marks_get(&self->marks, ref, &mark));
    *is_new = mark->walk != self->marks.walks;
    if (!*is_new)
        return HL_OK;
    TRY(site_read(self->pages, ref, &added.site, NULL));
    self->pages->counters->points_accessed += mark->walk == 0 ? added.site.weight : 0;
    mark->walk = self->marks.walks;
    added.distance2 = distance2(added.site.at, self->origin);
    TRY(ARRAY_RESERVE(self->heap, self->heap.count + 1));
    site_heap_push(self->heap.items, &self->heap.count, added);
    return HL_OK;
}

hl_status outward_queue_ring(outward_walk *self)
{
    bool is_new;
    for (size_t i = 0; i < self->ring.count; i++)
        if (self->ring.items[i] != NO_SITE)
            TRY(outward_queue(self, self->ring.items[i], &is_new));
    return HL_OK;
}

bool outward_pop(outward_walk *self, queued_site *nearest)
{
    if (self->heap.count == 0)
        return false;
    *nearest = site_heap_pop(self->heap.items, &self->heap.count);
    return true;
}

hl_status outward_nearest(outward_walk *self, vec origin, site_ref near, uint64_t wanted,
                          double bound2, hl_status (*visit)(void *context, const queued_site *met),
                          void *context, double *kth2)
{
    bool is_new;
    queued_site next;
    double farthest2 = 0;
    *kth2 = INFINITY;
    outward_start(self, origin);
    TRY(outward_queue(self, near, &is_new));
    for (uint64_t met = 0;
         outward_pop(self, &next) && next.distance2 <= lesser(*kth2, bound2) * SURELY_ABOVE;) {
        farthest2 = greater(farthest2, next.distance2);
        met += next.site.weight;
        if (met >= wanted)
            *kth2 = lesser(*kth2, farthest2);
        TRY(visit(context, &next));
        TRY(site_read(self->pages, next.site.ref, &next.site, &self->ring));
        TRY(outward_queue_ring(self));
    }
    return HL_OK;
}

hl_status outward_find_site(outward_walk *self, const search *owner, const tree_view *view,
                            voronoi_site *found)
{
    if (owner->site_link != 0 && view->tree == owner->facilities.tree)
        return site_read(self->pages, owner->site_link >> LINK_MAXDIST_BITS, found, NULL);
    return site_nearest(view, owner->q, found, &self->ring);
}

static hl_status add_point(void *owner, const stored_point *point)
{
    return answer_add(owner, point);
}

hl_status answer_add_site(search *owner, const tree_view *view, const voronoi_site *where)
{
    if (!owner->counts_only)
        return site_points(view, where, add_point, owner);
    owner->count += where->weight - (owner->skips_site && vec_equal(where->at, owner->q));
    return HL_OK;
}
