/* TPL (Tao, Papadias and Lian): the nearest facility that is not pruned adds its bisector, until
 * none is left. What lies behind k bisectors that follow one another in Hilbert order is pruned. */
#include <string.h>

#include "geometry/hilbert.h"
#include "query/rknn/rknn.h"
#include "query/rknn/shortlist.h"

typedef struct bisector {
    uint64_t hilbert;
    vec facility;
} bisector;

typedef struct tpl {
    browser queue;
    shortlist candidates;
    ARRAY(bisector) ring; /* in Hilbert order; a group may go on from the last to the first */
    vec q;
    size_t k;
} tpl;

static void release_tpl(void *scratch)
{
    tpl *self = scratch;
    browse_release(&self->queue);
    mem_free(self->candidates.items);
    mem_free(self->ring.items);
}

static const scratch_kind tpl_kind = {sizeof(tpl), release_tpl};

/* Needed for correctness: covers the rounding in clip. See README.md. */
#define CLIP_SLACK 0x1p-45

static const box nothing = {{INFINITY, INFINITY, 0}, {-INFINITY, -INFINITY, 0}};

/* The position may be up to one turn past the end. */
static vec facility_at(const tpl *self, size_t position)
{
    const size_t count = self->ring.count;
    return self->ring.items[position < count ? position : position - count].facility;
}

/* With k bisectors, all the groups are one. */
static size_t group_count(const tpl *self)
{
    return self->ring.count > self->k ? self->ring.count : self->ring.count == self->k;
}

/* Whether no group of k bisectors prunes the point. Exact. A group is tested from its last
 * facility, since one that fails to prune rules out every group that contains it.
 */
static bool holds(const void *shape, vec point)
{
    const tpl *self = shape;
    const size_t groups = group_count(self);
    for (size_t first = 0, known = 0; first < groups;) { /* those in [first, known) prune */
        const size_t end = first + self->k;
        size_t next = end;
        while (next > known && compare_distances(point, facility_at(self, next - 1), self->q) < 0)
            next--;
        if (next == known)
            return false;
        first = next;
        known = end;
    }
    return true;
}

static void clip_axis(double *lo, double *hi, double normal, double room)
{
    if (normal > 0)
        *hi = lesser(*hi, room / normal);
    else if (normal < 0)
        *lo = greater(*lo, room / normal);
}

/* The box of what is on q's side of a bisector: u . f <= f . f / 2, in offsets from q. The bisector
 * is moved away from q by more than the rounding error. */
static box clip(box area, vec f)
{
    const double x0 = area.lo.x * f.x, x1 = area.hi.x * f.x;
    const double y0 = area.lo.y * f.y, y1 = area.hi.y * f.y;
    const double half2 = vec_dot(f, f) / 2;
    const double bound = half2 + CLIP_SLACK * (half2 + fabs(x0) + fabs(x1) + fabs(y0) + fabs(y1));
    const double least_x = lesser(x0, x1), least_y = lesser(y0, y1);
    if (least_x + least_y > bound)
        return nothing;
    clip_axis(&area.lo.x, &area.hi.x, f.x, bound - least_y);
    clip_axis(&area.lo.y, &area.hi.y, f.y, bound - least_x);
    return area;
}

static bool is_empty(box area)
{
    return area.lo.x > area.hi.x || area.lo.y > area.hi.y;
}

static bool is_same(box a, box b)
{
    return vec_equal(a.lo, b.lo) && vec_equal(a.hi, b.hi);
}

/* Trims the residue to the box of all that some bisector of the group leaves. Returns the next
 * group to try, skipping those with a bisector that cuts nothing off the residue. */
static size_t trim_by_group(const tpl *self, size_t first, box *residue)
{
    box left = nothing;
    for (size_t i = first + self->k; i-- > first;) {
        const box part = clip(*residue, vec_minus(facility_at(self, i), self->q));
        if (is_empty(part))
            continue;
        if (is_same(part, *residue))
            return i + 1;
        left = is_empty(left) ? part : box_including(box_including(left, part.lo), part.hi);
        if (is_same(left, *residue))
            break;
    }
    *residue = left;
    return first + 1;
}

/* The paper's k-trim. */
static bool meets(const void *shape, box bounds)
{
    const tpl *self = shape;
    if (vec_equal(bounds.lo, bounds.hi))
        return holds(self, bounds.lo);
    box residue = {vec_minus(bounds.lo, self->q), vec_minus(bounds.hi, self->q)};
    const size_t groups = group_count(self);
    for (size_t first = 0; first < groups && !is_empty(residue);)
        first = trim_by_group(self, first, &residue);
    return !is_empty(residue);
}

/* Copies of a location stay together, so that k of them prune the rest. */
static bool goes_before(const bisector *a, const bisector *b)
{
    return a->hilbert != b->hilbert ? a->hilbert < b->hilbert
                                    : compare_locations(a->facility, b->facility) <= 0;
}

static hl_status add_bisector(tpl *self, box world, vec facility)
{
    const bisector added = {hilbert_of_point(world, facility), facility};
    TRY(ARRAY_RESERVE(self->ring, self->ring.count + 1));
    bisector *ring = self->ring.items;
    size_t low = 0, high = self->ring.count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (goes_before(&ring[middle], &added))
            low = middle + 1;
        else
            high = middle;
    }
    memmove(ring + low + 1, ring + low, (self->ring.count++ - low) * sizeof *ring);
    ring[low] = added;
    return HL_OK;
}

/* A facility is tested before it joins the ring, so groups of k serve a monochromatic query too. */
static hl_status prune(tpl *self, const search *owner)
{
    const box world = tree_whole(owner->facilities.tree).bounds;
    TRY(browse_start(&self->queue, &owner->facilities, owner->q));
    browse_item item;
    while (browse_pop(&self->queue, &item)) {
        if (!item.is_point) {
            if (meets(self, item.node.bounds))
                TRY(open_facilities(owner, &self->queue, &item.node, NULL, NULL));
        } else if (holds(self, item.point.at)) {
            if (item.distance2 > 0) /* one on top of q has no bisector */
                TRY(add_bisector(self, world, item.point.at));
            if (owner->monochromatic)
                TRY(ARRAY_PUSH(self->candidates, item.point));
        }
    }
    return HL_OK;
}

hl_status rknn_tpl(search *owner)
{
    if (everyone_answers(owner))
        return answer_everyone(owner);
    tpl *self = reader_scratch(owner->reader, &tpl_kind);
    if (!self)
        return HL_NO_MEMORY;
    self->q = owner->q;
    self->k = owner->query->k;
    self->ring.count = self->candidates.count = 0;
    TRY(prune(self, owner));
    /* Monochromatic candidates are in the ring, where each would count against itself. */
    const unpruned_area area = {meets, holds, self};
    TRY(shortlist_filter(&self->candidates, owner, owner->monochromatic ? NULL : &area));
    return shortlist_verify_by_range(&self->candidates, owner);
}
