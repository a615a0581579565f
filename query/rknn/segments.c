/* The paper's Algorithm 3 stops segment by segment, which can lose a candidate whose way leads
 * through a neighbouring segment. Here the walk follows the cells that the straight line from q to
 * a candidate crosses. Each of them meets the unpruned area, and its site is either a natural
 * neighbour of q or in the disc that has that line as its diameter. A site that fails either test
 * leads nowhere. */
#include "query/rknn/segments.h"

#include <stdlib.h>

#include "vortree/cell.h"
#include "vortree/conflict.h"
#include "vortree/locate.h"

typedef struct segment_walk {
    graph_search *shared;
    hl_box window;   /* holds q and all users */
    double farthest; /* from q, in the window */
    bool sets_arcs;
    uint64_t met[SEGMENTS];
    double widest[SEGMENTS];
} segment_walk;

static void release_search(void *scratch)
{
    graph_search *self = scratch;
    outward_release(&self->walk);
    mem_free(self->neighbours.items);
    mem_free(self->seeds.items);
    mem_free(self->deferred.items);
    mem_free(self->candidates.items);
}

static const scratch_kind search_kind = {sizeof(graph_search), release_search};

static hl_status add_seed(graph_search *self, site_ref ref)
{
    bool is_new = false;
    if (ref != NO_SITE)
        TRY(outward_queue(&self->walk, ref, &is_new));
    return is_new ? ARRAY_PUSH(self->seeds, ref) : HL_OK;
}

static int compare_refs(const void *a, const void *b)
{
    const site_ref first = *(const site_ref *)a, second = *(const site_ref *)b;
    return (first > second) - (first < second);
}

/* Queues q's natural neighbours, the sites it would be joined to if inserted. If q is a site,
 * queues only that site. */
static hl_status queue_seeds(graph_search *self, const voronoi_site *nearest)
{
    outward_walk *walk = &self->walk;
    const vec q = self->owner->q;
    self->seeds.count = 0;
    outward_start(walk, q);
    TRY(add_seed(self, nearest->ref));
    for (size_t next = 0; next < self->seeds.count && !vec_equal(nearest->at, q); next++) {
        voronoi_site centre;
        TRY(site_read(walk->pages, self->seeds.items[next], &centre, &walk->ring));
        TRY(sites_read(walk->pages, &walk->ring, &self->neighbours));
        for (size_t i = 0; i < self->neighbours.count; i++)
            if (wedge_conflicts(centre.at, &self->neighbours, i, q)) {
                TRY(add_seed(self, walk->ring.items[i]));
                TRY(add_seed(self, walk->ring.items[(i + 1) % walk->ring.count]));
            }
    }
    qsort(self->seeds.items, self->seeds.count, sizeof(site_ref), compare_refs);
    return HL_OK;
}

/* Whether a site beyond its own segment's arc is a natural neighbour of q, or lies in a disc whose
 * diameter runs from q to an unpruned location of another segment. */
static bool may_lead_to_candidate(const segment_walk *self, const queued_site *met, unsigned own)
{
    static const vec edges[SEGMENTS + 1] = {
        {1, 0, 0},  {0.5, 0.8660254037844386, 0},   {-0.5, 0.8660254037844386, 0},
        {-1, 0, 0}, {-0.5, -0.8660254037844386, 0}, {0.5, -0.8660254037844386, 0},
        {1, 0, 0}};
    const graph_search *shared = self->shared;
    const vec offset = vec_minus(met->site.at, shared->owner->q);
    const double slack = sqrt(met->distance2) * ANGLE_SLACK;
    for (unsigned s = 0; s < SEGMENTS; s++) {
        const double along =
            greater(vec_dot(offset, edges[s]), vec_dot(offset, edges[s + 1])) + slack;
        if (s != own && met->distance2 <= lesser(shared->arcs[s], self->farthest) * along)
            return true;
    }
    return bsearch(&met->site.ref, shared->seeds.items, shared->seeds.count, sizeof(site_ref),
                   compare_refs);
}

/* Whether the site's Voronoi cell may meet the unpruned area. walk.ring must be its ring. */
static hl_status cell_meets_area(const segment_walk *self, const voronoi_site *centre, bool *meets)
{
    graph_search *shared = self->shared;
    TRY(sites_read(shared->walk.pages, &shared->walk.ring, &shared->neighbours));
    const hl_box cell =
        cell_measure(centre->at, shared->neighbours.items, shared->neighbours.count, self->window)
            .extent;
    *meets = cell.x0 <= cell.x1 && partitions_may_meet(&shared->segments, box_of_extent(cell), 1);
    return HL_OK;
}

/* Any k facilities of a segment bound it. One on top of q is closer to nobody, and does not count.
 */
static void fill_segment(segment_walk *self, const graph_candidate *met)
{
    graph_search *shared = self->shared;
    const search *owner = shared->owner;
    const unsigned s = met->segment;
    if (met->distance == 0 || self->met[s] + owner->monochromatic >= owner->limit)
        return;
    self->met[s] += met->site.weight;
    self->widest[s] = greater(self->widest[s], met->distance);
    if (self->met[s] + owner->monochromatic >= owner->limit) {
        shared->arcs[s] = self->widest[s] * (1 + ANGLE_SLACK);
        partitions_find_widest(&shared->segments);
    }
}

static hl_status visit(segment_walk *self, queued_site *met)
{
    graph_search *shared = self->shared;
    const graph_candidate found = {
        sqrt(met->distance2), partition_of(&shared->segments, met->site.at), .site = met->site};
    if (found.distance > shared->arcs[found.segment])
        return ARRAY_PUSH(shared->deferred, *met);
    if (self->sets_arcs)
        fill_segment(self, &found);
    TRY(ARRAY_PUSH(shared->candidates, found));
    TRY(site_read(shared->walk.pages, met->site.ref, &met->site, &shared->walk.ring));
    return outward_queue_ring(&shared->walk);
}

static hl_status pass_through(const segment_walk *self, queued_site *met)
{
    graph_search *shared = self->shared;
    const unsigned s = partition_of(&shared->segments, met->site.at);
    if (!may_lead_to_candidate(self, met, s))
        return HL_OK;
    TRY(site_read(shared->walk.pages, met->site.ref, &met->site, &shared->walk.ring));
    /* Tuning: testing the cell pays only near the hull, where the arcs differ widely. */
    bool meets = true;
    if (shared->segments.widest > 2 * shared->arcs[s] ||
        sqrt(met->distance2) > 1.5 * shared->arcs[s])
        TRY(cell_meets_area(self, &met->site, &meets));
    return meets ? outward_queue_ring(&shared->walk) : HL_OK;
}

static int compare_candidates(const void *a, const void *b)
{
    const double first = ((const graph_candidate *)a)->distance,
                 second = ((const graph_candidate *)b)->distance;
    return (first > second) - (first < second);
}

/* Leaves the sites within the arcs as candidates, nearest first. Those beyond an arc wait until the
 * other segments have filled, as far as they can, so that few of them are needed. */
static hl_status walk_segments(graph_search *shared, const voronoi_site *nearest, bool sets_arcs)
{
    const search *owner = shared->owner;
    const box window = box_including(tree_whole(owner->users.tree).bounds, owner->q);
    segment_walk self = {shared,
                         {window.lo.x, window.lo.y, window.hi.x, window.hi.y},
                         sqrt(box_maxdist2(window, owner->q)) * (1 + ANGLE_SLACK),
                         .sets_arcs = sets_arcs};
    shared->candidates.count = 0;
    TRY(queue_seeds(shared, nearest));
    while (shared->walk.heap.count > 0) {
        shared->deferred.count = 0;
        for (queued_site met; outward_pop(&shared->walk, &met);)
            TRY(visit(&self, &met));
        for (size_t i = 0; i < shared->deferred.count; i++)
            TRY(pass_through(&self, &shared->deferred.items[i]));
    }
    graph_candidate *all = shared->candidates.items;
    if (shared->candidates.count > 1)
        qsort(all, shared->candidates.count, sizeof *all, compare_candidates);
    /* A site that was met late may have displaced a segment's k-th. */
    segment_walk in_order = {.shared = shared};
    size_t kept = 0;
    for (size_t i = 0; i < shared->candidates.count; i++) {
        if (sets_arcs)
            fill_segment(&in_order, &all[i]);
        if (all[i].distance <= shared->arcs[all[i].segment])
            all[kept++] = all[i];
    }
    shared->candidates.count = kept;
    return HL_OK;
}

static hl_status find_candidates(graph_search *self)
{
    search *owner = self->owner;
    TRY(outward_find_site(&self->walk, owner, &owner->facilities, &self->start));
    TRY(walk_segments(self, &self->start, true));
    if (!owner->monochromatic) {
        voronoi_site nearest;
        search_phase(owner, HL_PHASE_FILTERING);
        TRY(outward_find_site(&self->walk, owner, &owner->users, &nearest));
        TRY(walk_segments(self, &nearest, false));
    }
    for (size_t i = 0; i < self->candidates.count; i++) {
        const graph_candidate *candidate = &self->candidates.items[i];
        search_counters(owner)->candidates +=
            candidate->site.weight - (owner->skips_site && candidate->distance == 0);
    }
    return HL_OK;
}

hl_status graph_search_start(search *owner, graph_search **out)
{
    *out = NULL;
    if (owner->users.tree->root.height == 0)
        return HL_OK;
    if (owner->limit > owner->facilities.tree->root.points) {
        const subtree all = tree_whole(owner->users.tree);
        search_counters(owner)->candidates += all.count;
        return answer_add_subtree(owner, &owner->users, &all);
    }
    graph_search *self = reader_scratch(owner->reader, &search_kind);
    if (!self)
        return HL_NO_MEMORY;
    self->owner = owner;
    self->segments = partitions_around(owner->q, SEGMENTS, self->arcs);
    outward_reset(&self->walk, owner->facilities.pages);
    TRY(find_candidates(self));
    search_phase(owner, HL_PHASE_VERIFICATION);
    *out = self;
    return HL_OK;
}

typedef struct closer_count {
    vec user, q;
    uint64_t closer;
} closer_count;

static hl_status count_if_closer(void *context, const queued_site *met)
{
    closer_count *self = context;
    if (compare_distances(self->user, met->site.at, self->q) < 0)
        self->closer += met->site.weight;
    return HL_OK;
}

hl_status graph_verify(graph_search *self, graph_candidate *candidate)
{
    const search *owner = self->owner;
    closer_count count = {candidate->site.at, owner->q, 0};
    voronoi_site nearest = candidate->site;
    double kth2;
    if (!owner->monochromatic)
        TRY(site_nearest(&owner->facilities, count.user, &nearest, &self->walk.ring));
    TRY(outward_nearest(&self->walk, count.user, nearest.ref, owner->limit, INFINITY,
                        count_if_closer, &count, &kth2));
    search_counters(owner)->verified++;
    candidate->radius = sqrt(kth2);
    candidate->in_answer = count.closer < owner->limit;
    return HL_OK;
}
