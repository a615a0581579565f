/* SLICE's Algorithms 1 and 2: the bounding arc and the significant facilities of each partition. */
#include <stdlib.h>

#include "base/heap.h"
#include "base/radix.h"
#include "query/rknn/slice.h"

static void start(slice *self, vec q, unsigned count)
{
    if (count != self->around.count) {
        for (unsigned p = 0; p < count; p++) {
            const double angle = 2 * M_PI * p / count;
            self->edges[p] = (vec){cos(angle), sin(angle), 0};
        }
        self->edges[count] = self->edges[0];
    }
    self->around = partitions_around(q, count, self->arcs);
    for (slice_partition *part = self->parts; part < self->parts + count; part++)
        part->upper_arcs.count = part->sig_list.count = part->columns.count = 0;
    self->candidates.count = self->facilities.count = self->tied.count = 0;
}

/* Returns the distance from q at which a whole partition has crossed one side of the users' box.
 * The side is ahead units from q; from and to are the cosines between the partition's edges and the
 * side's normal. */
static double distance_to_side(double ahead, double from, double to)
{
    const double least = lesser(from, to) - ANGLE_SLACK;
    return least > 0 ? greater(ahead, 0) / least : INFINITY;
}

/* Arcs start at the end of the users' box. Otherwise a partition that faces out of the data would
 * never get one, and half of the plane would be significant for it. */
static void bound_by_users(slice *self, box users)
{
    const vec q = self->around.q;
    const double farthest = sqrt(box_maxdist2(users, q)) * (1 + ANGLE_SLACK);
    for (unsigned p = 0; p < self->around.count; p++) {
        const vec from = self->edges[p], to = self->edges[p + 1];
        const double by_x = lesser(distance_to_side(users.hi.x - q.x, from.x, to.x),
                                   distance_to_side(q.x - users.lo.x, -from.x, -to.x));
        const double by_y = lesser(distance_to_side(users.hi.y - q.y, from.y, to.y),
                                   distance_to_side(q.y - users.lo.y, -from.y, -to.y));
        self->arcs[p] = lesser(farthest, lesser(by_x, by_y));
    }
    partitions_find_widest(&self->around);
}

/* Lemma 5, for a box of offsets from q: whether it meets the disc through q around an arc's end.
 * Widening the partition moves that end by 2^-46 of the arc. */
static bool meets_end_disc(box offsets, vec edge, double arc)
{
    return box_mindist2(offsets, vec_times(edge, arc)) <= arc * arc * (1 + ANGLE_SLACK);
}

static bool may_be_significant(const slice *self, box bounds)
{
    const partitions *around = &self->around;
    if (partitions_may_meet(around, bounds, 2 * (1 + ANGLE_SLACK))) /* Lemma 4 */
        return true;
    const box offsets = {vec_minus(bounds.lo, around->q), vec_minus(bounds.hi, around->q)};
    for (unsigned p = 0; p < around->count; p++)
        if (meets_end_disc(offsets, self->edges[p], self->arcs[p]) ||
            meets_end_disc(offsets, self->edges[p + 1], self->arcs[p]))
            return true;
    return false;
}

/* By Lemmas 4 and 5, no facility beyond twice the widest arc is significant. */
static bool is_within_bound(const slice *self, double mindist2)
{
    return mindist2 <= self->around.widest * self->around.widest * (4 * (1 + ANGLE_SLACK));
}

static bool is_worth_queueing(void *context, const node *parent, size_t i, double mindist2)
{
    (void)parent, (void)i;
    return is_within_bound(context, mindist2);
}

static bool is_wider(double a, double b)
{
    return a > b;
}

DEFINE_HEAP(arc_heap, double, is_wider)

/* Adds an upper arc, which must be below the bounding arc, and updates the bounding arc: the
 * limit-th smallest upper arc. */
static hl_status add_upper_arc(slice_partition *part, uint64_t limit, double upper,
                               double *bounding)
{
    if (part->upper_arcs.count == limit) {
        arc_heap_sift_down(part->upper_arcs.items, limit, 0, upper);
    } else {
        TRY(ARRAY_PUSH(part->upper_arcs, upper));
        if (part->upper_arcs.count < limit)
            return HL_OK;
        arc_heap_build(part->upper_arcs.items, limit);
    }
    *bounding = part->upper_arcs.items[0];
    return HL_OK;
}

/* Algorithm 2. An arc is d / (2 cos) = d^2 / (2 d cos), and d cos is a projection on an edge: the
 * smaller of the two for maxAngle, the larger for minAngle. README.md derives the slack.
 *
 * For a point, Lemmas 4 and 5 both say that the lower arc lies beyond the bounding arc. */
static hl_status prune_space(slice *self, uint64_t limit, vec facility)
{
    const vec offset = vec_minus(facility, self->around.q);
    const double length2 = vec_dot(offset, offset), half2 = length2 / 2;
    const double distance = sqrt(length2), slack = distance * ANGLE_SLACK;
    const unsigned home = partition_of(&self->around, facility);
    bool significant = false, widest_shrank = false;
    double to = vec_dot(offset, self->edges[0]);
    for (unsigned p = 0; p < self->around.count; p++) {
        const double from = to;
        to = vec_dot(offset, self->edges[p + 1]);
        const double most = (p == home ? distance : greater(from, to)) + slack;
        if (most <= 0 || half2 > most * self->arcs[p])
            continue;
        slice_partition *part = &self->parts[p];
        const double least = lesser(from, to) - slack;
        if (least > 0 && half2 / least < self->arcs[p]) {
            const double before = self->arcs[p];
            TRY(add_upper_arc(part, limit, half2 / least, &self->arcs[p]));
            widest_shrank |= before == self->around.widest && self->arcs[p] < before;
        }
        TRY(ARRAY_PUSH(part->sig_list,
                       (sig_entry){word_of_double(half2 / most), self->facilities.count}));
        significant = true;
    }
    if (widest_shrank)
        partitions_find_widest(&self->around);
    return significant ? ARRAY_PUSH(self->facilities, facility) : HL_OK;
}

/* Prunes with the facilities at the current distance. At most limit copies of one location go into
 * the lists, since more cannot change an answer. */
static hl_status prune_with_tied(slice *self, uint64_t limit)
{
    vec *tied = self->tied.items;
    const size_t count = self->tied.count;
    self->tied.count = 0;
    if (count > limit)
        qsort(tied, count, sizeof *tied, by_location);
    for (size_t i = 0; i < count; i++)
        if (i < limit || !vec_equal(tied[i], tied[i - limit]))
            TRY(prune_space(self, limit, tied[i]));
    return HL_OK;
}

static hl_status take_facility(slice *self, const search *owner, const browse_item *item)
{
    if (item->distance2 > 0) /* one on top of q prunes nothing */
        TRY(ARRAY_PUSH(self->tied, item->point.at));
    /* A candidate is within its partition's arc, hence significant: this pass meets them all. */
    if (owner->monochromatic && item->distance2 <= self->around.widest * self->around.widest)
        TRY(ARRAY_PUSH(self->candidates, item->point));
    return HL_OK;
}

/* Drops the facilities that were significant only under an earlier, wider arc. */
static void drop_insignificant(slice *self, hl_counters *counters)
{
    for (unsigned p = 0; p < self->around.count; p++) {
        slice_partition *part = &self->parts[p];
        const uint64_t bounding = word_of_double(self->arcs[p]);
        size_t kept = 0;
        for (size_t i = 0; i < part->sig_list.count; i++) {
            const sig_entry entry = part->sig_list.items[i];
            part->sig_list.items[kept] = entry;
            kept += entry.lower_arc <= bounding;
        }
        part->sig_list.count = kept;
        counters->sig_lists++;
        counters->sig_entries += kept;
    }
}

hl_status slice_prune(slice *self, const search *owner, unsigned partition_count)
{
    start(self, owner->q, partition_count);
    bound_by_users(self, tree_whole(owner->users.tree).bounds);
    TRY(browse_start(&self->queue, &owner->facilities, owner->q));
    browse_item item;
    double current2 = 0;
    while (browse_pop(&self->queue, &item)) {
        if (item.distance2 > current2)
            TRY(prune_with_tied(self, owner->limit));
        current2 = item.distance2;
        if (!is_within_bound(self, current2))
            break;
        if (item.is_point)
            TRY(take_facility(self, owner, &item));
        else if (may_be_significant(self, item.node.bounds))
            TRY(open_facilities(owner, &self->queue, &item.node, is_worth_queueing, self));
    }
    TRY(prune_with_tied(self, owner->limit));
    drop_insignificant(self, search_counters(owner));
    return HL_OK;
}
