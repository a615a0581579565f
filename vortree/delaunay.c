#include "vortree/delaunay.h"

#include <stdlib.h>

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
    index_list pending, cavity;
    ARRAY(boundary_edge) boundary;
} builder;

static const unsigned following[] = {1, 2, 0}, preceding[] = {2, 0, 1};

static vec at(const delaunay *self, uint32_t site)
{
    return location_vec(self->locations[site]);
}

static bool conflicts(const delaunay *self, const triangle *candidate, vec p)
{
    const uint32_t *corner = candidate->corners;
    for (unsigned i = 0; i < 3; i++)
        if (corner[i] == OUTSIDE)
            return conflicts_with_outside(at(self, corner[following[i]]),
                                          at(self, corner[preceding[i]]), p);
    return conflicts_with_triangle(at(self, corner[0]), at(self, corner[1]), at(self, corner[2]),
                                   p);
}

static bool is_outside(const triangle *self)
{
    return self->corners[0] == OUTSIDE || self->corners[1] == OUTSIDE ||
           self->corners[2] == OUTSIDE;
}

/* Walks from a finite triangle to one that holds p, or to the outside beyond a hull edge. */
static uint32_t locate(const delaunay *self, uint32_t start, vec p)
{
    for (uint32_t entered = 4 * start + 3;;) {
        const triangle *here = &self->triangles[entered / 4];
        unsigned side = 0;
        if (is_outside(here))
            return entered / 4;
        while (side < 3 && (side == entered % 4 ||
                            orientation(at(self, here->corners[side]),
                                        at(self, here->corners[following[side]]), p) >= 0))
            side++;
        if (side == 3)
            return entered / 4;
        entered = here->twins[side];
    }
}

/* Finds the cavity, the triangles that conflict with p. No site lies inside it, so its triangles
 * form a tree. Going round that tree meets each of them once, and the boundary's edges in order. */
static hl_status find_cavity(builder *self, uint32_t first, vec p)
{
    const triangle *triangles = self->mesh->triangles;
    ASSERT(conflicts(self->mesh, &triangles[first], p));
    self->cavity.count = self->boundary.count = self->pending.count = 0;
    TRY(ARRAY_PUSH(self->cavity, first));
    for (unsigned side = 3; side-- > 0;)
        TRY(ARRAY_PUSH(self->pending, 4 * first + side));
    while (self->pending.count > 0) {
        const uint32_t edge = self->pending.items[--self->pending.count];
        const uint32_t outer = triangles[edge / 4].twins[edge % 4], beyond = outer / 4;
        if (!conflicts(self->mesh, &triangles[beyond], p)) {
            TRY(ARRAY_PUSH(self->boundary,
                           (boundary_edge){triangles[edge / 4].corners[edge % 4], outer}));
            continue;
        }
        TRY(ARRAY_PUSH(self->cavity, beyond));
        TRY(ARRAY_PUSH(self->pending, 4 * beyond + preceding[outer % 4]));
        TRY(ARRAY_PUSH(self->pending, 4 * beyond + following[outer % 4]));
    }
    return HL_OK;
}

static hl_status insert(builder *self, uint32_t site)
{
    triangle *triangles = self->mesh->triangles;
    const vec p = at(self->mesh, site);
    TRY(find_cavity(self, locate(self->mesh, self->last, p), p));
    TRY(ARRAY_PUSH(self->cavity, self->used++));
    TRY(ARRAY_PUSH(self->cavity, self->used++));
    ASSERT(self->cavity.count ==
           self->boundary.count); /* invariant 4: each site adds two triangles */
    const uint32_t *slots = self->cavity.items;
    const boundary_edge *boundary = self->boundary.items;
    for (size_t count = self->boundary.count, before = count - 1, i = 0; i < count; before = i++) {
        const size_t after = i + 1 < count ? i + 1 : 0;
        triangles[slots[i]] =
            (triangle){{boundary[i].from, boundary[after].from, site},
                       {boundary[i].outer, 4 * slots[after] + 2, 4 * slots[before] + 1}};
        triangles[boundary[i].outer / 4].twins[boundary[i].outer % 4] = 4 * slots[i];
        if (boundary[i].from == OUTSIDE || boundary[after].from == OUTSIDE)
            continue;
        ASSERT(orientation(at(self->mesh, boundary[i].from), at(self->mesh, boundary[after].from),
                           p) > 0); /* invariant 3 */
        self->last = slots[i];
    }
    return HL_OK;
}

/* Makes the first triangle, and the infinite triangle beyond each of its edges. */
static void start(builder *self, const uint32_t corners[3])
{
    triangle *triangles = self->mesh->triangles;
    triangles[0] = (triangle){{corners[0], corners[1], corners[2]}, {4, 8, 12}};
    for (uint32_t i = 0; i < 3; i++)
        triangles[i + 1] = (triangle){{corners[following[i]], corners[i], OUTSIDE},
                                      {i, 4 * (preceding[i] + 1) + 2, 4 * (following[i] + 1) + 1}};
    self->used = 4;
}

static hl_status insert_all(builder *self, const uint32_t first[3], job_progress *progress)
{
    delaunay *mesh = self->mesh;
    start(self, first);
    /* edge_of is free until the end, and holds each site's round meanwhile. */
    for (uint32_t site = 0; site < mesh->count; site++) {
        const uint64_t bits = mix_bits(site + UINT64_C(1)) | UINT64_C(1)
                                                                 << (ROUND_BITS * (ROUNDS - 1));
        mesh->edge_of[site] = (uint32_t)__builtin_ctzll(bits) / ROUND_BITS;
    }
    for (unsigned i = 0; i < 3; i++)
        mesh->edge_of[first[i]] = ROUNDS;
    for (uint32_t round = ROUNDS; round-- > 0;)
        for (uint32_t site = 0; site < mesh->count; site++)
            if (mesh->edge_of[site] == round) {
                TRY(insert(self, site));
                TRY(progress_add(progress, 1));
            }
    ASSERT(self->used == 2 * mesh->count - 2); /* invariant 4 */
    for (uint32_t t = 0; t < self->used; t++)
        for (uint32_t i = 0; i < 3; i++)
            if (mesh->triangles[t].corners[i] != OUTSIDE)
                mesh->edge_of[mesh->triangles[t].corners[i]] = 4 * t + i;
    return HL_OK;
}

static int by_location(const void *a, const void *b, void *mesh)
{
    return location_precedes(at(mesh, *(const uint32_t *)a), at(mesh, *(const uint32_t *)b)) ? -1
                                                                                             : 1;
}

static hl_status order_collinear(delaunay *self)
{
    self->chain = mem_alloc(self->count, sizeof *self->chain);
    if (!self->chain)
        return HL_NO_MEMORY;
    for (uint32_t site = 0; site < self->count; site++)
        self->chain[site] = site;
    qsort_r(self->chain, self->count, sizeof *self->chain, by_location, self);
    for (uint32_t position = 0; position < self->count; position++)
        self->edge_of[self->chain[position]] = position;
    return HL_OK;
}

static size_t triangle_bytes(const delaunay *self)
{
    return 2 * (size_t)self->count * sizeof(triangle);
}

hl_status delaunay_build(delaunay *self, const site_location *locations, size_t count,
                         job_progress *progress)
{
    *self = (delaunay){locations, (uint32_t)count, .edge_of = mem_alloc(count, sizeof(uint32_t))};
    if (!self->edge_of)
        return HL_NO_MEMORY;
    uint32_t third = 2;
    int turn = 0;
    while (third < count && (turn = orientation(at(self, 0), at(self, 1), at(self, third))) == 0)
        third++;
    if (turn == 0)
        return order_collinear(self);
    self->triangles = mem_reserve(triangle_bytes(self));
    if (!self->triangles)
        return HL_NO_MEMORY;
    builder state = {.mesh = self};
    const hl_status status =
        insert_all(&state, (const uint32_t[]){(turn < 0), (turn > 0), third}, progress);
    mem_free(state.pending.items);
    mem_free(state.cavity.items);
    mem_free(state.boundary.items);
    return status;
}

void delaunay_release(delaunay *self)
{
    mem_release(self->triangles, triangle_bytes(self));
    mem_free(self->edge_of);
    mem_free(self->chain);
    *self = (delaunay){0};
}

hl_status delaunay_ring(const delaunay *self, uint32_t site, index_list *ring)
{
    const uint32_t first = self->edge_of[site];
    ring->count = 0;
    if (!self->triangles) {
        const uint32_t beside[] = {first + 1, first - 1};
        for (size_t i = 0; i < 2; i++)
            if (beside[i] < self->count) {
                TRY(ARRAY_PUSH(*ring, self->chain[beside[i]]));
                TRY(ARRAY_PUSH(*ring, OUTSIDE));
            }
        return HL_OK;
    }
    uint32_t edge = first;
    do {
        const triangle *here = &self->triangles[edge / 4];
        TRY(ARRAY_PUSH(*ring, here->corners[following[edge % 4]]));
        edge = here->twins[preceding[edge % 4]];
    } while (edge != first);
    return HL_OK;
}

void delaunay_degrees(const delaunay *self, uint32_t *degrees)
{
    for (uint32_t site = 0; site < self->count; site++)
        degrees[site] = self->triangles ? 0
                                        : 2U * (self->edge_of[site] > 0) +
                                              2U * (self->edge_of[site] + 1 < self->count);
    for (size_t t = 0; self->triangles && t < 2 * (size_t)self->count - 2; t++)
        for (unsigned i = 0; i < 3; i++)
            if (self->triangles[t].corners[i] != OUTSIDE)
                degrees[self->triangles[t].corners[i]]++;
}
