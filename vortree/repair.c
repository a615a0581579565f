#include "vortree/repair.h"

#include "vortree/conflict.h"
#include "vortree/order.h"

void repair_release(diagram_repair *self)
{
    void *const blocks[] = {self->around.items,     self->ring.items, self->spliced.items,
                            self->neighbours.items, self->hole.items, self->locations.items,
                            self->local_ring.items};
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        mem_free(blocks[i]);
    *self = (diagram_repair){0};
}

static hl_status inconsistent(site_ref ref)
{
    return PAGE_DAMAGED(site_page(ref), "a Voronoi record in it does not fit its neighbours");
}

static hl_status read_star(diagram_repair *self, site_ref ref, voronoi_site *centre)
{
    TRY(site_read(self->pages, ref, centre, &self->ring));
    return sites_read(self->pages, &self->ring, &self->neighbours);
}

/* Adds the new site to one neighbour's ring. It conflicts with one run of that neighbour's
 * triangles, and replaces the edges inside the run. The run's two ends are the sites after and
 * before this one in the new site's ring.
 */
static hl_status splice_in(diagram_repair *self, site_ref ref, const voronoi_site *added,
                           site_ref *after, site_ref *before)
{
    voronoi_site centre;
    TRY(read_star(self, ref, &centre));
    const size_t count = self->ring.count;
    size_t first = 0;
    while (first < count && wedge_conflicts(centre.at, &self->neighbours, first, added->at))
        first++;
    const size_t end = first + count;
    while (first < end && !wedge_conflicts(centre.at, &self->neighbours, first, added->at))
        first++;
    size_t last = first;
    while (last < end && wedge_conflicts(centre.at, &self->neighbours, last, added->at))
        last++;
    if (last == first || last - first >= count)
        return inconsistent(ref);
    *after = self->ring.items[first % count];
    *before = self->ring.items[last % count];
    self->spliced.count = 0;
    for (size_t i = last; i <= first + count; i++)
        TRY(ARRAY_PUSH(self->spliced, self->ring.items[i % count]));
    TRY(ARRAY_PUSH(self->spliced, added->ref));
    return site_write(self->pages, self->target, &centre, &self->spliced);
}

/* Goes counter-clockwise round the new site. If that meets the outside, the rest lies clockwise. */
static hl_status join_neighbours(diagram_repair *self, site_ref nearest, const voronoi_site *added)
{
    site_ref after, before, unused;
    TRY(ARRAY_PUSH(self->around, nearest));
    TRY(splice_in(self, nearest, added, &after, &before));
    while (after != nearest && after != NO_SITE && self->around.count <= self->target->sites) {
        TRY(ARRAY_PUSH(self->around, after));
        TRY(splice_in(self, after, added, &after, &unused));
    }
    if (after == nearest)
        return HL_OK;
    TRY(ARRAY_PUSH(self->around, NO_SITE));
    const size_t outside = self->around.count;
    while (before != NO_SITE) {
        if (self->around.count > self->target->sites)
            return inconsistent(nearest);
        TRY(ARRAY_PUSH(self->around, before));
        TRY(splice_in(self, before, added, &unused, &before));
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
    voronoi_site centre;
    if (ref == NO_SITE)
        return HL_OK;
    TRY(site_read(self->pages, ref, &centre, &self->ring));
    self->spliced.count = 0;
    for (size_t i = 0; i < self->ring.count; i++)
        if (self->ring.items[i] != lost)
            TRY(append_on_line(&self->spliced, self->ring.items[i]));
    TRY(append_on_line(&self->spliced, gained));
    return site_write(self->pages, self->target, &centre, &self->spliced);
}

/* *joined is false if the diagram, with the new site, is more than a line. */
static hl_status join_line(diagram_repair *self, site_ref nearest, const voronoi_site *added,
                           bool *joined)
{
    voronoi_site centre;
    TRY(site_read(self->pages, nearest, &centre, &self->ring));
    *joined = is_on_a_line(&self->ring);
    if (*joined)
        TRY(sites_read(self->pages, &self->ring, &self->neighbours));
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
    self->around.count = self->ring.count = self->spliced.count = 0;
    if (nearest) {
        voronoi_site centre;
        TRY(site_read(self->pages, nearest->ref, &centre, &self->ring));
        TRY(ARRAY_PUSH(self->spliced, nearest->ref));
    }
    for (size_t i = 0; i < MIN(self->ring.count, SLOT_LINKS); i++)
        TRY(ARRAY_PUSH(self->spliced, self->ring.items[i]));
    TRY(site_allocate(self->pages, self->target, self->spliced.items, self->spliced.count,
                      &added->ref));
    bool joined = !nearest;
    if (!joined)
        TRY(join_line(self, nearest->ref, added, &joined));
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
    voronoi_site centre;
    TRY(site_read(self->pages, local_ref(self, index, outside), &centre, &self->ring));
    TRY(delaunay_ring(mesh, index, &self->local_ring));
    const size_t count = self->ring.count, local_count = self->local_ring.count;
    size_t at = 0, from = 0;
    while (at < count && self->ring.items[at] != removed)
        at++;
    if (at == count || count < 3)
        return inconsistent(centre.ref);
    const site_ref before = self->ring.items[(at + count - 1) % count],
                   after = self->ring.items[(at + 1) % count];
    self->spliced.count = 0;
    for (size_t i = 1; i < count; i++)
        TRY(ARRAY_PUSH(self->spliced, self->ring.items[(at + i) % count]));
    while (from < local_count && local_ref(self, self->local_ring.items[from], outside) != before)
        from++;
    for (size_t i = 1; from < local_count && i < local_count; i++) {
        const site_ref next =
            local_ref(self, self->local_ring.items[(from + i) % local_count], outside);
        if (next == after)
            return site_write(self->pages, self->target, &centre, &self->spliced);
        TRY(ARRAY_PUSH(self->spliced, next));
    }
    return inconsistent(centre.ref);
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
    voronoi_site centre;
    TRY(site_read(self->pages, removed, &centre, &self->around));
    TRY(is_on_a_line(&self->around) ? close_line(self, removed) : fill_hole(self, removed));
    self->target->sites--;
    return site_free(self->pages, self->target, removed);
}
