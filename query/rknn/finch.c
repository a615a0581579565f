/* FINCH (Wu, Yang, Chan and Tan): facilities and users are pruned by the convex hull of the
 * unpruned area, and the users within it are verified by range queries. */
#include <stdlib.h>

#include "query/closer.h"
#include "query/rknn/rknn.h"
#include "query/rknn/shortlist.h"
#include "query/zone/arrangement.h"
#include "rstar/walk.h"

/* Tuning: what a rebuilt hull vertex counts towards the arrangement's limit on work. */
enum { STEPS_PER_HULL_VERTEX = 128 };

typedef struct finch {
    arrangement unpruned;
    browser queue;
    ARRAY(vec) sorted;
    ARRAY(vec) hull;  /* offsets from q, counter-clockwise; the leftmost is first and last */
    size_t rightmost; /* its index in hull */
    bool stale;       /* a bisector has come since the hull was made */
    ARRAY(stored_point) candidates;
} finch;

static void release_finch(void *scratch)
{
    finch *self = scratch;
    arrangement_release(&self->unpruned);
    browse_release(&self->queue);
    mem_free(self->sorted.items);
    mem_free(self->hull.items);
    mem_free(self->candidates.items);
}

static const scratch_kind finch_kind = {sizeof(finch), release_finch};

static void extend_hull(finch *self, size_t fixed, vec next)
{
    vec *hull = self->hull.items;
    size_t count = self->hull.count;
    while (count >= fixed + 2 && orientation(hull[count - 2], hull[count - 1], next) <= 0)
        count--;
    hull[count] = next;
    self->hull.count = count + 1;
}

/* Andrew's monotone chain. */
static hl_status update_hull(finch *self)
{
    const size_t count = self->unpruned.convex.count;
    if (!self->stale)
        return HL_OK;
    if (count == 0)
        return FAIL(HL_DAMAGED, "its points are not within their boxes");
    TRY(ARRAY_RESERVE(self->sorted, count));
    TRY(ARRAY_RESERVE(self->hull, 2 * count));
    vec *sorted = self->sorted.items;
    for (size_t i = 0; i < count; i++)
        sorted[i] = (vec){self->unpruned.convex.items[i].x, self->unpruned.convex.items[i].y, 0};
    qsort(sorted, count, sizeof *sorted, by_location);
    self->hull.count = 0;
    for (size_t i = 0; i < count; i++)
        extend_hull(self, 0, sorted[i]);
    self->rightmost = self->hull.count - 1;
    for (size_t i = count - 1; i-- > 0;)
        extend_hull(self, self->rightmost, sorted[i]);
    self->unpruned.steps += STEPS_PER_HULL_VERTEX * count;
    self->stale = false;
    return HL_OK;
}

static bool is_within_bound(const finch *self, double entry2)
{
    return entry2 <= self->unpruned.r_max2 * (1 + ZONE_SLACK);
}

/* Whether a box lies outside an edge of the hull, by more than the vertices' rounding explains. */
static bool is_beyond_edge(const finch *self, size_t edge, box from_q)
{
    const vec from = self->hull.items[edge], along = vec_minus(self->hull.items[edge + 1], from);
    const vec innermost = {along.y > 0 ? from_q.lo.x : from_q.hi.x,
                           along.x > 0 ? from_q.hi.y : from_q.lo.y, 0};
    const double size = sqrt(self->unpruned.r_max2) + fabs(innermost.x) + fabs(innermost.y);
    return vec_cross(along, vec_minus(innermost, from)).z <
           -ZONE_SLACK * size * (fabs(along.x) + fabs(along.y));
}

/* The edge that spans x, in a chain along which direction * x rises. */
static size_t edge_at(const finch *self, size_t first, size_t end, double direction, double x)
{
    for (size_t left = end - first; left > 1; left -= left / 2)
        first += direction * self->hull.items[first + left / 2].x <= direction * x ? left / 2 : 0;
    return first;
}

static bool hull_may_meet(const finch *self, box bounds)
{
    const vec q = self->unpruned.q;
    if (!is_within_bound(self, box_mindist2(bounds, q)))
        return false;
    const box from_q = {vec_minus(bounds.lo, q), vec_minus(bounds.hi, q)};
    const size_t edges = self->hull.count - 1, turn = self->rightmost;
    const double margin = ZONE_SLACK * sqrt(self->unpruned.r_max2);
    if (from_q.hi.x < self->hull.items[0].x - margin ||
        from_q.lo.x > self->hull.items[turn].x + margin)
        return false;
    if (edges > turn && vec_equal(bounds.lo, bounds.hi))
        return !is_beyond_edge(self, edge_at(self, 0, turn, 1, from_q.lo.x), from_q) &&
               !is_beyond_edge(self, edge_at(self, turn, edges, -1, from_q.lo.x), from_q);
    for (size_t edge = 0; edge < edges; edge++)
        if (is_beyond_edge(self, edge, from_q))
            return false;
    return true;
}

static bool is_worth_queueing(void *context, const node *parent, size_t i, double entry2)
{
    (void)parent;
    (void)i;
    return is_within_bound(context, entry2);
}

static hl_status prune(finch *self, const search *owner, bool keeps_candidates)
{
    TRY(browse_start(&self->queue, &owner->facilities, owner->q));
    browse_item entry;
    while (browse_pop(&self->queue, &entry) && is_within_bound(self, entry.distance2)) {
        search_counters(owner)->points_accessed += entry.is_point;
        /* An entry nearer than r_min is inside the hull, so the hull need not be rebuilt. */
        if (entry.distance2 >= self->unpruned.r_min2) {
            TRY(update_hull(self));
            if (!hull_may_meet(self, entry.is_point ? (box){entry.point.at, entry.point.at}
                                                    : entry.node.bounds))
                continue;
        }
        if (!entry.is_point) {
            TRY(browse_expand(&self->queue, &entry.node, is_worth_queueing, self));
            continue;
        }
        if (keeps_candidates)
            TRY(ARRAY_PUSH(self->candidates, entry.point));
        if (entry.distance2 > 0) {
            TRY(arrangement_add(&self->unpruned, &entry.point));
            self->stale = true;
        }
    }
    return HL_OK;
}

static bool must_enter(void *context, const node *inner, size_t i)
{
    return hull_may_meet(context, node_box(inner, i));
}

static hl_status filter_leaf(void *context, const node *leaf)
{
    finch *self = context;
    for (size_t i = 0; i < leaf->boxes.count; i++)
        if (hull_may_meet(self, node_box(leaf, i)))
            TRY(ARRAY_PUSH(self->candidates, node_point(leaf, i)));
    return HL_OK;
}

/* Keeps the candidates that the final hull holds, other than the site. */
static void refine(finch *self, const search *owner)
{
    size_t kept = 0;
    for (size_t i = 0; i < self->candidates.count; i++) {
        const stored_point point = self->candidates.items[i];
        if (!search_is_site(owner, point.key) && hull_may_meet(self, (box){point.at, point.at}))
            self->candidates.items[kept++] = point;
    }
    self->candidates.count = kept;
}

static hl_status verify(const finch *self, search *owner)
{
    for (size_t i = 0; i < self->candidates.count; i++) {
        bool in_answer;
        search_counters(owner)->verified++;
        TRY(verify_by_range(owner, self->candidates.items[i].at, &in_answer));
        if (in_answer)
            TRY(answer_add(owner, &self->candidates.items[i]));
    }
    return HL_OK;
}

hl_status rknn_finch(search *self)
{
    if (self->users.tree->root.height == 0)
        return HL_OK;
    finch *work = reader_scratch(self->reader, &finch_kind);
    if (!work)
        return HL_NO_MEMORY;
    const bool can_prune = self->limit <= self->facilities.tree->root.points;
    const bool meets_users = self->monochromatic && can_prune;
    work->candidates.count = 0;
    work->stale = true;
    TRY(arrangement_start(&work->unpruned, self->q, can_prune ? (uint32_t)self->limit : 1,
                          tree_whole(self->users.tree).bounds));
    if (can_prune)
        TRY(prune(work, self, meets_users));
    TRY(update_hull(work));
    search_phase(self, HL_PHASE_FILTERING);
    if (!meets_users)
        TRY(tree_walk(&self->users,
                      &(tree_visitor){.enter = must_enter, .leaf = filter_leaf, .context = work}));
    if (self->monochromatic)
        refine(work, self);
    search_counters(self)->candidates += work->candidates.count;
    search_phase(self, HL_PHASE_VERIFICATION);
    return verify(work, self);
}
