#include "vortree/repair.h"

#include <string.h>

#include "vortree/conflict.h"
#include "vortree/order.h"

void repair_release(diagram_repair *self)
{
    void *const blocks[] = {self->around.items,     self->ring.items, self->spliced.items,
                            self->neighbours.items, self->hole.items, self->locations.items,
                            self->local_ring.items};
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        mem_free(blocks[i]);
    hubs_release(&self->hubs);
    *self = (diagram_repair){0};
}

static hl_status inconsistent(site_ref ref)
{
    return PAGE_DAMAGED(site_page(ref), "a Voronoi record in it does not fit its neighbours");
}

/* A site and its ring, to be edited in place. */
typedef struct star {
    voronoi_site centre;
    site_ring *ring;
} star;

static hl_status read_star(diagram_repair *self, site_ref ref, star *out)
{
    return hubs_read(&self->hubs, self->pages, ref, &out->centre, &self->ring, &out->ring);
}

/* Returns the position of a neighbour, or the ring's length if it is not there. */
static size_t find_link(diagram_repair *self, const site_ring *ring, site_ref neighbour)
{
    size_t at = 0;
    while (at < ring->count && ring->items[at] != neighbour)
        at++;
    self->links_searched += ring->count;
    return at;
}

/* Replaces so many links, from a position on and round the ring's end, with self->spliced. */
static hl_status replace_links(diagram_repair *self, const star *edited, size_t at, size_t lost)
{
    site_ring *ring = edited->ring;
    const size_t gained = self->spliced.count;
    TRY(ARRAY_RESERVE(*ring, ring->count + gained + 1));
    if (at + lost > ring->count) {
        const size_t wrapped = at + lost - ring->count;
        ring->count = at -= wrapped;
        memmove(ring->items, ring->items + wrapped, at * sizeof *ring->items);
        lost = 0;
    }
    memmove(ring->items + at + gained, ring->items + at + lost,
            (ring->count - at - lost) * sizeof *ring->items);
    for (size_t i = 0; i < gained; i++)
        ring->items[at + i] = self->spliced.items[i];
    ring->count = ring->count + gained - lost;
    return hubs_store(&self->hubs, self->pages, self->target, &edited->centre, ring, gained);
}

/* Whether p conflicts with the triangle of a site and its neighbours i and i + 1. */
static hl_status try_wedge(const diagram_repair *self, const star *around, size_t i, vec p,
                           bool *conflicts)
{
    voronoi_site sides[2] = {{NO_SITE}, {NO_SITE}};
    for (size_t side = 0; side < 2; side++) {
        const site_ref ref = around->ring->items[(i + side) % around->ring->count];
        if (ref != NO_SITE)
            TRY(site_read(self->pages, ref, &sides[side], NULL));
    }
    *conflicts = wedge_conflicts(around->centre.at, &(site_list){sides, 2, 2}, 0, p);
    return HL_OK;
}

/* Finds the run of a site's triangles that conflict with p: from neighbour *first to neighbour
 * *last, counting on round the ring. It looks first beside the neighbour that is known. */
static hl_status find_conflicts(diagram_repair *self, const star *around, site_ref known, vec p,
                                size_t *first, size_t *last)
{
    const size_t count = around->ring->count;
    const size_t start = 2 * count - 1 + find_link(self, around->ring, known);
    bool conflicts = false;
    for (*last = start; !conflicts && *last - start < count; ++*last)
        TRY(try_wedge(self, around, *last, p, &conflicts));
    if (!conflicts)
        return inconsistent(around->centre.ref);
    *first = *last - 1;
    for (conflicts = *first == start; conflicts && *last - *first < count; *first -= conflicts)
        TRY(try_wedge(self, around, *first - 1, p, &conflicts));
    for (conflicts = true; conflicts && *last - *first < count; *last += conflicts)
        TRY(try_wedge(self, around, *last, p, &conflicts));
    return *last - *first < count ? HL_OK : inconsistent(around->centre.ref);
}

/* Adds the new site to one neighbour's ring. It conflicts with one run of that neighbour's
 * triangles, and replaces the edges inside the run. The run's two ends are the sites after and
 * before this one in the new site's ring, and known is one of them unless it is NO_SITE.
 */
static hl_status splice_in(diagram_repair *self, site_ref ref, site_ref known,
                           const voronoi_site *added, site_ref *after, site_ref *before)
{
    star edited;
    size_t first = 0, last = 0;
    TRY(read_star(self, ref, &edited));
    TRY(find_conflicts(self, &edited, known, added->at, &first, &last));
    const size_t count = edited.ring->count;
    *after = edited.ring->items[first % count];
    *before = edited.ring->items[last % count];
    self->spliced.count = 0;
    TRY(ARRAY_PUSH(self->spliced, added->ref));
    return replace_links(self, &edited, first % count + 1, last - first - 1);
}

/* Goes counter-clockwise round the new site. If that meets the outside, the rest lies clockwise. */
static hl_status join_neighbours(diagram_repair *self, site_ref nearest, const voronoi_site *added)
{
    site_ref after, before, unused;
    TRY(ARRAY_PUSH(self->around, nearest));
    TRY(splice_in(self, nearest, NO_SITE, added, &after, &before));
    while (after != nearest && after != NO_SITE && self->around.count <= self->target->sites) {
        const site_ref known = self->around.items[self->around.count - 1];
        TRY(ARRAY_PUSH(self->around, after));
        TRY(splice_in(self, after, known, added, &after, &unused));
    }
    if (after == nearest)
        return HL_OK;
    TRY(ARRAY_PUSH(self->around, NO_SITE));
    const size_t outside = self->around.count;
    for (site_ref known = nearest; before != NO_SITE;
         known = self->around.items[self->around.count - 1]) {
        if (self->around.count > self->target->sites)
            return inconsistent(nearest);
        TRY(ARRAY_PUSH(self->around, before));
        TRY(splice_in(self, before, known, added, &unused, &before));
    }
    site_ref *refs = self->around.items;
    for (size_t low = outside, high = self->around.count; low + 1 < high; low++) {
        const site_ref swapped = refs[low];
        refs[low] = refs[--high];
        refs[high] = swapped;
    }
    return HL_OK;
}

/* Only where all sites lie on a line does the outside make up half of a ring. */
static bool is_on_a_line(const site_ring *ring)
{
    size_t outsides = 0;
    if (ring->count > 4)
        return false;
    for (size_t i = 0; i < ring->count; i++)
        outsides += ring->items[i] == NO_SITE;
    return 2 * outsides == ring->count;
}

static hl_status append_on_line(site_ring *ring, site_ref neighbour)
{
    if (neighbour == NO_SITE)
        return HL_OK;
    TRY(ARRAY_PUSH(*ring, neighbour));
    return ARRAY_PUSH(*ring, NO_SITE);
}

/* Gives a site on a line one neighbour instead of another; either may be none. */
static hl_status exchange_on_line(diagram_repair *self, site_ref ref, site_ref lost,
                                  site_ref gained)
{
    star edited;
    if (ref == NO_SITE)
        return HL_OK;
    TRY(read_star(self, ref, &edited));
    self->spliced.count = 0;
    for (size_t i = 0; i < edited.ring->count; i++)
        if (edited.ring->items[i] != lost)
            TRY(append_on_line(&self->spliced, edited.ring->items[i]));
    TRY(append_on_line(&self->spliced, gained));
    return replace_links(self, &edited, 0, edited.ring->count);
}

/* *joined is false if the diagram, with the new site, is more than a line. */
static hl_status join_line(diagram_repair *self, const star *closest, const voronoi_site *added,
                           bool *joined)
{
    const site_ref nearest = closest->centre.ref;
    const voronoi_site centre = closest->centre;
    *joined = is_on_a_line(closest->ring);
    if (*joined)
        TRY(sites_read(self->pages, closest->ring, &self->neighbours));
    site_ref beyond = NO_SITE;
    for (size_t i = 0; *joined && i < self->neighbours.count; i++) {
        const voronoi_site *other = &self->neighbours.items[i];
        if (other->ref == NO_SITE)
            continue;
        *joined = orientation(centre.at, other->at, added->at) == 0;
        if (conflicts_with_outside(centre.at, other->at, added->at))
            beyond = other->ref;
    }
    if (!*joined)
        return HL_OK;
    TRY(append_on_line(&self->around, nearest));
    TRY(append_on_line(&self->around, beyond));
    TRY(exchange_on_line(self, nearest, beyond, added->ref));
    return exchange_on_line(self, beyond, nearest, added->ref);
}

hl_status repair_add_site(diagram_repair *self, const voronoi_site *nearest, voronoi_site *added)
{
    star closest;
    self->around.count = self->spliced.count = 0;
    if (nearest) {
        TRY(read_star(self, nearest->ref, &closest));
        TRY(ARRAY_PUSH(self->spliced, nearest->ref));
        for (size_t i = 0; i < MIN(closest.ring->count, SLOT_LINKS); i++)
            TRY(ARRAY_PUSH(self->spliced, closest.ring->items[i]));
    }
    TRY(site_allocate(self->pages, self->target, self->spliced.items, self->spliced.count,
                      &added->ref));
    bool joined = !nearest;
    if (!joined)
        TRY(join_line(self, &closest, added, &joined));
    if (!joined)
        TRY(join_neighbours(self, nearest->ref, added));
    self->target->sites++;
    return site_write(self->pages, self->target, added, &self->around);
}

/* Maps an index of the local mesh to a site. The mesh skips hole.items[outside], which is NO_SITE.
 */
static site_ref local_ref(const diagram_repair *self, uint32_t index, size_t outside)
{
    return index == OUTSIDE ? NO_SITE : self->hole.items[index + (index >= outside)].ref;
}

/* Replaces the removed site in one neighbour's ring with the sites that the local mesh has between
 * the two on either side of it.
 */
static hl_status splice_out(diagram_repair *self, site_ref removed, const delaunay *mesh,
                            uint32_t index, size_t outside)
{
    star edited;
    TRY(read_star(self, local_ref(self, index, outside), &edited));
    TRY(delaunay_ring(mesh, index, &self->local_ring));
    const size_t count = edited.ring->count, local_count = self->local_ring.count;
    const size_t at = find_link(self, edited.ring, removed);
    if (at == count || count < 3)
        return inconsistent(edited.centre.ref);
    const site_ref before = edited.ring->items[(at + count - 1) % count],
                   after = edited.ring->items[(at + 1) % count];
    size_t from = 0;
    self->spliced.count = 0;
    while (from < local_count && local_ref(self, self->local_ring.items[from], outside) != before)
        from++;
    for (size_t i = 1; from < local_count && i < local_count; i++) {
        const site_ref next =
            local_ref(self, self->local_ring.items[(from + i) % local_count], outside);
        if (next == after)
            return replace_links(self, &edited, at, 1);
        TRY(ARRAY_PUSH(self->spliced, next));
    }
    return inconsistent(edited.centre.ref);
}

/* A damaged ring could name a location twice, and a triangulation needs distinct ones. */
static hl_status require_distinct(const diagram_repair *self, site_ref removed)
{
    const size_t count = self->locations.count;
    curve_point *points = mem_alloc(2 * count, sizeof *points);
    if (!points)
        return HL_NO_MEMORY;
    for (size_t i = 0; i < count; i++)
        points[i] = (curve_point){.at = self->locations.items[i]};
    bool distinct = count >= 2;
    if (distinct)
        curve_sort(points, points + count, count);
    for (size_t i = 1; i < count; i++)
        distinct &= !vec_equal(location_vec(points[i].at), location_vec(points[i - 1].at));
    mem_free(points);
    return distinct ? HL_OK : inconsistent(removed);
}

/* The triangles that fill the hole are those of the neighbours' own triangulation. */
static hl_status fill_hole(diagram_repair *self, site_ref removed)
{
    TRY(sites_read(self->pages, &self->around, &self->hole));
    size_t outside = self->hole.count;
    self->locations.count = 0;
    for (size_t i = 0; i < self->hole.count; i++) {
        const voronoi_site *neighbour = &self->hole.items[i];
        if (neighbour->ref == NO_SITE)
            outside = i;
        else
            TRY(ARRAY_PUSH(self->locations, (site_location){neighbour->at.x, neighbour->at.y}));
    }
    TRY(require_distinct(self, removed));
    delaunay mesh;
    hl_status status =
        delaunay_build(&mesh, self->locations.items, self->locations.count, &(job_progress){0});
    for (uint32_t index = 0; status == HL_OK && index < mesh.count; index++)
        status = splice_out(self, removed, &mesh, index, outside);
    delaunay_release(&mesh);
    return status;
}

static hl_status close_line(diagram_repair *self, site_ref removed)
{
    site_ref ends[2] = {NO_SITE, NO_SITE};
    for (size_t i = 0; i < self->around.count; i++)
        if (self->around.items[i] != NO_SITE)
            ends[ends[0] != NO_SITE] = self->around.items[i];
    TRY(exchange_on_line(self, ends[0], removed, ends[1]));
    return exchange_on_line(self, ends[1], removed, ends[0]);
}

hl_status repair_remove_site(diagram_repair *self, site_ref removed)
{
    star left;
    TRY(read_star(self, removed, &left));
    self->around.count = 0;
    for (size_t i = 0; i < left.ring->count; i++)
        TRY(ARRAY_PUSH(self->around, left.ring->items[i]));
    hubs_remove(&self->hubs, removed);
    TRY(is_on_a_line(&self->around) ? close_line(self, removed) : fill_hole(self, removed));
    self->target->sites--;
    return site_free(self->pages, self->target, removed);
}
