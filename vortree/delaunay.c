#include "vortree/delaunay.h"

#include "base/random.h"
#include "vortree/conflict.h"

/* Tuning: sites are inserted in rounds, each a random sample sixteen times the one before and in
 * the array's order. The order keeps the walks short, and the sampling the cavities small. */
enum { ROUND_BITS = 4, ROUNDS = 8 };

typedef struct boundary_edge {
    uint32_t from, outer;
} boundary_edge;

typedef struct builder {
    delaunay *mesh;
    uint32_t used, last;
    size_t longest_ring;
    index_list cavity;
    ARRAY(boundary_edge) pending, boundary;
} builder;

static const unsigned following[] = {1, 2, 0}, preceding[] = {2, 0, 1};

static inline hl_status read_site(const delaunay *self, uint32_t site, vec *at)
{
    site_location location;
    TRY(CACHED_READ(self->sites, site, &location));
    *at = location_vec(location);
    return HL_OK;
}

static inline hl_status read_corners(const delaunay *self, const triangle *finite, vec at[3])
{
    TRY(read_site(self, finite->corners[0], &at[0]));
    TRY(read_site(self, finite->corners[1], &at[1]));
    return read_site(self, finite->corners[2], &at[2]);
}

static bool is_outside(const triangle *self)
{
    return self->corners[0] == OUTSIDE || self->corners[1] == OUTSIDE ||
           self->corners[2] == OUTSIDE;
}

static inline hl_status test_conflict(const delaunay *self, const triangle *candidate, vec p,
                                      bool *conflicts)
{
    const uint32_t *corner = candidate->corners;
    vec at[3];
    if (!is_outside(candidate)) {
        TRY(read_corners(self, candidate, at));
        *conflicts = conflicts_with_triangle(at[0], at[1], at[2], p);
        return HL_OK;
    }
    const unsigned i = corner[0] == OUTSIDE ? 0 : corner[1] == OUTSIDE ? 1 : 2;
    TRY(read_site(self, corner[following[i]], &at[0]));
    TRY(read_site(self, corner[preceding[i]], &at[1]));
    *conflicts = conflicts_with_outside(at[0], at[1], p);
    return HL_OK;
}

/* Walks from a finite triangle to one that holds p, or to the outside beyond a hull edge. */
static hl_status locate(const delaunay *self, uint32_t start, vec p, uint32_t *found,
                        triangle *here)
{
    for (uint32_t entered = 4 * start + 3;;) {
        unsigned side = 0;
        vec at[3];
        *found = entered / 4;
        TRY(CACHED_READ(self->triangles, *found, here));
        if (is_outside(here))
            return HL_OK;
        TRY(read_corners(self, here, at));
        while (side < 3 &&
               (side == entered % 4 || orientation(at[side], at[following[side]], p) >= 0))
            side++;
        if (side == 3)
            return HL_OK;
        entered = here->twins[side];
    }
}

static boundary_edge edge_from(const triangle *self, unsigned side)
{
    return (boundary_edge){self->corners[side], self->twins[side]};
}

/* Finds the cavity, the triangles that conflict with p. No site lies inside it, so its triangles
 * form a tree. Going round that tree meets each of them once, and the boundary's edges in order. */
static hl_status find_cavity(builder *self, vec p)
{
    const delaunay *mesh = self->mesh;
    uint32_t first;
    triangle here;
    TRY(locate(mesh, self->last, p, &first, &here));
    self->cavity.count = self->boundary.count = self->pending.count = 0;
    TRY(ARRAY_PUSH(self->cavity, first));
    for (unsigned side = 3; side-- > 0;)
        TRY(ARRAY_PUSH(self->pending, edge_from(&here, side)));
    while (self->pending.count > 0) {
        const boundary_edge edge = self->pending.items[--self->pending.count];
        bool conflicts;
        TRY(CACHED_READ(mesh->triangles, edge.outer / 4, &here));
        TRY(test_conflict(mesh, &here, p, &conflicts));
        if (!conflicts) {
            TRY(ARRAY_PUSH(self->boundary, edge));
            continue;
        }
        if (self->cavity.count > self->longest_ring)
            return ring_too_long(mesh->count);
        TRY(ARRAY_PUSH(self->cavity, edge.outer / 4));
        TRY(ARRAY_PUSH(self->pending, edge_from(&here, preceding[edge.outer % 4])));
        TRY(ARRAY_PUSH(self->pending, edge_from(&here, following[edge.outer % 4])));
    }
    return HL_OK;
}

static hl_status insert(builder *self, uint32_t site)
{
    const delaunay *mesh = self->mesh;
    vec p;
    TRY(read_site(mesh, site, &p));
    TRY(find_cavity(self, p));
    TRY(ARRAY_PUSH(self->cavity, self->used++));
    TRY(ARRAY_PUSH(self->cavity, self->used++));
    ASSERT(self->cavity.count ==
           self->boundary.count); /* invariant 4: each site adds two triangles */
    const uint32_t *slots = self->cavity.items;
    const boundary_edge *boundary = self->boundary.items;
    for (size_t count = self->boundary.count, before = count - 1, i = 0; i < count; before = i++) {
        const size_t after = i + 1 < count ? i + 1 : 0;
        const uint32_t from = boundary[i].from, to = boundary[after].from,
                       outer = boundary[i].outer;
        void *item;
        TRY(cached_array_find(&mesh->triangles, slots[i] * sizeof(triangle), true, &item));
        *(triangle *)item =
            (triangle){{from, to, site}, {outer, 4 * slots[after] + 2, 4 * slots[before] + 1}};
        TRY(cached_array_find(&mesh->triangles, outer / 4 * sizeof(triangle), true, &item));
        ((triangle *)item)->twins[outer % 4] = 4 * slots[i];
        if (from == OUTSIDE || to == OUTSIDE)
            continue;
        ASSERT(!mesh->locations ||
               orientation(location_vec(mesh->locations[from]), location_vec(mesh->locations[to]),
                           p) > 0); /* invariant 3 */
        self->last = slots[i];
    }
    return HL_OK;
}

/* Makes the first triangle, and the infinite triangle beyond each of its edges. */
static hl_status start(builder *self, const uint32_t corners[3])
{
    const triangle first = {{corners[0], corners[1], corners[2]}, {4, 8, 12}};
    TRY(CACHED_WRITE(self->mesh->triangles, 0, &first));
    for (uint32_t i = 0; i < 3; i++) {
        const triangle beyond = {{corners[following[i]], corners[i], OUTSIDE},
                                 {i, 4 * (preceding[i] + 1) + 2, 4 * (following[i] + 1) + 1}};
        TRY(CACHED_WRITE(self->mesh->triangles, i + 1, &beyond));
    }
    self->used = 4;
    return HL_OK;
}

static uint32_t round_of(uint32_t site)
{
    const uint64_t earliest = UINT64_C(1) << (ROUND_BITS * (ROUNDS - 1));
    return (uint32_t)__builtin_ctzll(mix_bits(site + UINT64_C(1)) | earliest) / ROUND_BITS;
}

static hl_status note_edges(const delaunay *self, job_progress *progress)
{
    for (uint32_t t = 0; t < 2 * self->count - 2; t++) {
        triangle here;
        TRY(CACHED_READ(self->triangles, t, &here));
        for (uint32_t i = 0, edge = 4 * t; i < 3; i++, edge++)
            if (here.corners[i] != OUTSIDE)
                TRY(CACHED_WRITE(self->edge_of, here.corners[i], &edge));
        TRY(progress_add(progress, 0));
    }
    return HL_OK;
}

/* The first triangle has the sites 0, 1 and first[2]. */
static hl_status insert_all(builder *self, const uint32_t first[3], job_progress *progress)
{
    const uint32_t count = self->mesh->count;
    TRY(start(self, first));
    for (uint32_t round = ROUNDS; round-- > 0;)
        for (uint32_t site = 2; site < count; site++)
            if (round_of(site) == round && site != first[2]) {
                TRY(insert(self, site));
                TRY(progress_add(progress, 1));
            }
    ASSERT(self->used == 2 * count - 2); /* invariant 4 */
    return note_edges(self->mesh, progress);
}

static hl_status chain_sites(const delaunay *self, sorter *along, bool vertical,
                             job_progress *progress)
{
    for (uint32_t site = 0; site < self->count; site++) {
        vec at;
        TRY(read_site(self, site, &at));
        TRY(sorter_add(along, (const uint64_t[]){word_of_double(vertical ? at.y : at.x), site}));
        TRY(progress_add(progress, 0));
    }
    for (uint32_t position = 0; position < self->count; position++) {
        const uint64_t *record;
        TRY(sorter_next(along, &record));
        const uint32_t site = (uint32_t)record[1];
        TRY(CACHED_WRITE(self->chain, position, &site));
        TRY(CACHED_WRITE(self->edge_of, site, &position));
        TRY(progress_add(progress, 1));
    }
    return HL_OK;
}

static hl_status order_collinear(delaunay *self, bool vertical, workspace space,
                                 job_progress *progress)
{
    sorter *along;
    self->collinear = true;
    TRY(cached_array_open(&self->chain, self->sites.cache, self->count * sizeof(uint32_t)));
    TRY(sorter_open(workspace_share(space, 4), 2, &along));
    const hl_status status = chain_sites(self, along, vertical, progress);
    sorter_close(along);
    return status;
}

hl_status delaunay_build_beside(delaunay *self, const cached_array *locations, size_t count,
                                workspace space, job_progress *progress)
{
    *self = (delaunay){(const void *)locations->items, (uint32_t)count, .sites = *locations};
    TRY(cached_array_open(&self->edge_of, locations->cache, count * sizeof(uint32_t)));
    vec at[3] = {{0}};
    uint32_t seen = 0;
    int turn = 0;
    for (; seen < count && turn == 0; seen++) {
        TRY(read_site(self, seen, &at[MIN(seen, 2)]));
        turn = seen < 2 ? 0 : orientation(at[0], at[1], at[2]);
    }
    if (turn == 0)
        return order_collinear(self, at[0].x == at[1].x, space, progress);
    TRY(cached_array_open(&self->triangles, locations->cache, 2 * count * sizeof(triangle)));
    builder state = {self, .longest_ring = space.memory / RING_BYTES_PER_NEIGHBOUR};
    const hl_status status =
        insert_all(&state, (const uint32_t[]){(turn < 0), (turn > 0), seen - 1}, progress);
    mem_free(state.pending.items);
    mem_free(state.cavity.items);
    mem_free(state.boundary.items);
    return status;
}

hl_status delaunay_build(delaunay *self, const site_location *locations, size_t count,
                         job_progress *progress)
{
    /* The locations are only read. */
    return delaunay_build_beside(self, &(cached_array){.items = (uint8_t *)locations}, count,
                                 (workspace){NULL, SIZE_MAX}, progress);
}

void delaunay_release(delaunay *self)
{
    cached_array_close(&self->triangles);
    cached_array_close(&self->edge_of);
    cached_array_close(&self->chain);
    *self = (delaunay){0};
}

static hl_status ring_on_line(const delaunay *self, uint32_t position, index_list *ring)
{
    const uint32_t beside[] = {position + 1, position - 1};
    for (size_t i = 0; i < 2; i++)
        if (beside[i] < self->count) {
            uint32_t site;
            TRY(CACHED_READ(self->chain, beside[i], &site));
            TRY(ARRAY_PUSH(*ring, site));
            TRY(ARRAY_PUSH(*ring, OUTSIDE));
        }
    return HL_OK;
}

hl_status delaunay_ring(const delaunay *self, uint32_t site, index_list *ring)
{
    uint32_t first;
    TRY(CACHED_READ(self->edge_of, site, &first));
    ring->count = 0;
    if (self->collinear)
        return ring_on_line(self, first, ring);
    uint32_t edge = first;
    do {
        void *item;
        TRY(cached_array_find(&self->triangles, edge / 4 * sizeof(triangle), false, &item));
        const triangle *here = item;
        TRY(ARRAY_PUSH(*ring, here->corners[following[edge % 4]]));
        edge = here->twins[preceding[edge % 4]];
    } while (edge != first);
    return HL_OK;
}

static hl_status degrees_on_line(const delaunay *self, const cached_array *degrees)
{
    for (uint32_t site = 0; site < self->count; site++) {
        uint32_t position;
        TRY(CACHED_READ(self->edge_of, site, &position));
        const uint32_t degree = 2U * (position > 0) + 2U * (position + 1 < self->count);
        TRY(CACHED_WRITE(*degrees, site, &degree));
    }
    return HL_OK;
}

hl_status delaunay_degrees(const delaunay *self, const cached_array *degrees,
                           job_progress *progress)
{
    if (self->collinear)
        return degrees_on_line(self, degrees);
    for (uint32_t t = 0; t < 2 * self->count - 2; t++) {
        triangle here;
        TRY(CACHED_READ(self->triangles, t, &here));
        for (unsigned i = 0; i < 3; i++)
            if (here.corners[i] != OUTSIDE) {
                void *degree;
                TRY(cached_array_find(degrees, here.corners[i] * sizeof(uint32_t), true, &degree));
                ++*(uint32_t *)degree;
            }
        TRY(progress_add(progress, 0));
    }
    return HL_OK;
}

hl_status ring_too_long(size_t neighbours)
{
    return FAIL(HL_INVALID,
                "a point has too many Voronoi neighbours for this memory; give the `memory` option "
                "at least %zuM",
                (neighbours * RING_BYTES_PER_NEIGHBOUR >> 20) + 1);
}
