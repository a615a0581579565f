/* Starts from the site's nearest facilities. Each round traces their zone, and asks at its corners
 * for the facilities that prune them most, until there is no new one. Taking facilities in order of
 * their distance from the site would not do: along a curve, each cuts a little more than the last.
 */
#include "query/zone/refine.h"

#include <string.h>

#include "query/zone/bisectors.h"
#include "query/zone/probe.h"

/* Tuning; no answer depends on these. Among evenly spread facilities, about 4 k shape a zone. */
enum {
    SEEDS_PER_K = 5,
    MORE_SEEDS = 11,
    LOOKS_PER_SORTED = 64,
    SETTLED_PER_SEED = 4,
    RECENT_RIVALS = 8
};

typedef struct refiner {
    k_level zone;
    probe finder;
    double seeded2;          /* every location within this squared distance is a rival */
    ARRAY(uint32_t) outer;   /* the corners to ask at */
    ARRAY(uint64_t) settled; /* a cache of corners whose every pruner is a rival */
    index_list ring;
} refiner;

static void release_refiner(void *scratch)
{
    refiner *self = scratch;
    level_release(&self->zone);
    probe_release(&self->finder);
    mem_free(self->outer.items);
    mem_free(self->settled.items);
    mem_free(self->ring.items);
}

static const scratch_kind refiner_kind = {sizeof(refiner), release_refiner};

static hl_status take_hits(refiner *self)
{
    rival_set *set = &self->zone.rivals;
    const probe_hit *hits = self->finder.hits.items;
    const size_t counted = set->all.count;
    for (size_t i = 0; i < self->finder.hits.count; i++)
        TRY(rivals_add(set, hits[i].at, hits[i].weight, counted));
    return HL_OK;
}

static hl_status take_nearest(refiner *self, size_t wanted, double within2)
{
    TRY(probe_site(&self->finder, wanted, within2));
    self->seeded2 = self->finder.bound;
    TRY(take_hits(self));
    return level_trace(&self->zone);
}

static double flat_size(vec a)
{
    return fabs(a.x) + fabs(a.y);
}

/* Whether corner b is surely within the triangle of q and the corners before and after it. A
 * facility that prunes b then prunes one of those. */
static bool is_sheltered(vec a, vec b, vec c)
{
    const vec in = vec_minus(b, a), out = vec_minus(c, b);
    const double size = flat_size(a) + flat_size(b) + flat_size(c);
    const double length = flat_size(in) + flat_size(out) + fabs(in.z) + fabs(out.z);
    const double margin = 0x1p-44 * size * (length + 0x1p-44 * size);
    return vec_dot(b, vec_cross(in, out)) < -margin && vec_cross(a, c).z > margin;
}

static hl_status list_outer_corners(refiner *self)
{
    const level_corner *corners = self->zone.corners.items;
    const size_t count = self->zone.corners.count;
    TRY(ARRAY_RESERVE(self->outer, count));
    uint32_t *outer = self->outer.items;
    size_t kept = 0;
    for (uint32_t i = 0; i < count; i++) {
        while (kept >= 2 && is_sheltered(corners[outer[kept - 2]].local,
                                         corners[outer[kept - 1]].local, corners[i].local))
            kept--;
        outer[kept++] = i;
    }
    self->outer.count = kept;
    return HL_OK;
}

/* The two bisectors of a corner cross twice on the sphere, once each way. Returns 0 within an edge.
 */
static uint64_t name_of(const k_level *zone, const level_corner *corner)
{
    const rival *all = zone->rivals.all.items;
    const vec way = vec_minus(rival_dual(&all[corner->after]), rival_dual(&all[corner->before]));
    if (zone->rivals.on_sphere && way.x == 0 && way.y == 0)
        return 0;
    const bool convex = vec_cross(corner->local, way).z > 0;
    return (uint64_t)corner->before << 33 | (uint64_t)corner->after << 1 | convex;
}

/* Whether one of the last few rivals seems to cut the corner off. They are new since the tracing,
 * so another round follows, and asks at the corner if it is still there. */
static bool seems_gone(const rival_set *set, const level_corner *corner, size_t traced)
{
    for (size_t i = MAX(traced + RECENT_RIVALS, set->all.count) - RECENT_RIVALS; i < set->all.count;
         i++)
        if (set->all.items[i].weight == set->k && rival_prunes(&set->all.items[i], corner->local))
            return true;
    return false;
}

/* The rivals that prune a corner weigh less than k, so its k nearest pruners include a new one if
 * there is any. On the sphere, rounding can put more rivals among them. */
static hl_status ask_at(refiner *self, const level_corner *corner, size_t traced)
{
    if (4 * vec_dot(corner->offset, corner->offset) * (1 + ZONE_SLACK) < self->seeded2 ||
        seems_gone(&self->zone.rivals, corner, traced))
        return HL_OK;
    const uint64_t name = name_of(&self->zone, corner);
    uint64_t *settled = &self->settled.items[name % self->settled.count];
    if (name != 0 && *settled == name)
        return HL_OK;
    for (size_t wanted = self->zone.rivals.k;; wanted *= 4) {
        TRY(probe_corner(&self->finder, corner, wanted));
        TRY(take_hits(self));
        if (!self->finder.cut_short)
            *settled = name;
        if (!self->finder.cut_short || self->zone.rivals.all.count > traced)
            return HL_OK;
    }
}

/* At the centre of a ring of facilities, every question looks at all of them. Once asking has cost
 * as much as tracing the whole layer would, all facilities within reach become rivals. */
static bool has_asked_enough(const refiner *self)
{
    const uint64_t each = LOOKS_PER_SORTED + (self->zone.rivals.k > 1) * self->zone.corners.count;
    return self->finder.looked / each > self->finder.pages->tree->root.points;
}

static hl_status refine(refiner *self)
{
    k_level *zone = &self->zone;
    const size_t seeds = SEEDS_PER_K * (size_t)zone->rivals.k + MORE_SEEDS;
    self->settled.count = SETTLED_PER_SEED * seeds + 3;
    TRY(ARRAY_RESERVE(self->settled, self->settled.count));
    memset(self->settled.items, 0, self->settled.count * sizeof *self->settled.items);
    TRY(take_nearest(self, seeds, INFINITY));
    for (;;) {
        const size_t traced = zone->rivals.all.count;
        const double reach2 = 4 * zone->r_max2 * (1 + ZONE_SLACK);
        if (reach2 < self->seeded2)
            return HL_OK;
        TRY(list_outer_corners(self));
        for (size_t i = 0; i < self->outer.count; i++) {
            const uint64_t looked = self->finder.looked;
            TRY(ask_at(self, &zone->corners.items[self->outer.items[i]], traced));
            zone->steps += self->finder.looked - looked;
            if (has_asked_enough(self))
                return take_nearest(self, SIZE_MAX, reach2);
        }
        if (zone->rivals.all.count == traced)
            return HL_OK;
        TRY(level_trace(zone));
    }
}

/* A Voronoi cell is shaped by the site's neighbours in the Delaunay triangulation. */
static hl_status take_neighbours(refiner *self, const delaunay *mesh, uint32_t location)
{
    rival_set *set = &self->zone.rivals;
    TRY(delaunay_ring(mesh, location, &self->ring));
    self->finder.accessed = self->ring.count;
    for (size_t i = 0; i < self->ring.count; i++) {
        const uint32_t next = self->ring.items[i];
        if (next != OUTSIDE)
            TRY(ARRAY_PUSH(set->all, rival_at(set, location_vec(mesh->locations[next]), 1)));
    }
    return level_trace(&self->zone);
}

static hl_status enclose(rival_set *set, hl_box clip)
{
    vec mirrors[UNIVERSE_SIDES];
    universe_mirrors(set->q, box_of_extent(clip), mirrors);
    for (size_t i = 0; i < UNIVERSE_SIDES; i++)
        TRY(ARRAY_PUSH(set->all, rival_at(set, mirrors[i], set->k)));
    return HL_OK;
}

hl_status zone_refine(const search *owner, zone_source source, hl_box clip, const k_level **zone)
{
    refiner *self = reader_scratch(owner->reader, &refiner_kind);
    if (!self)
        return HL_NO_MEMORY;
    *zone = &self->zone;
    const bool can_prune = owner->limit <= owner->facilities.tree->root.points;
    rivals_start(&self->zone.rivals, owner->metric, owner->q,
                 can_prune ? (uint32_t)owner->limit : 1);
    self->zone.steps = self->finder.looked = self->finder.accessed = 0;
    if (owner->metric == HL_PLANE)
        TRY(enclose(&self->zone.rivals, clip));
    if (!can_prune)
        return level_trace(&self->zone);
    self->finder.pages = &owner->facilities;
    self->finder.memory = source.memory;
    self->finder.rivals = &self->zone.rivals;
    const hl_status status =
        source.mesh ? take_neighbours(self, source.mesh, source.location) : refine(self);
    search_counters(owner)->points_accessed += self->finder.accessed;
    search_counters(owner)->candidates += self->zone.rivals.all.count;
    if (status == HL_UNSUPPORTED)
        return FAIL(status, "at %g,%g: %s", owner->site.x, owner->site.y, hl_last_error());
    return status;
}
