/* Six-regions (Stanoi, Agrawal and El Abbadi): in each 60 degree region around q, whatever lies
 * beyond the k-th nearest facility is out. One best-first search serves all six regions. */
#include "query/rknn/partitions.h"
#include "query/rknn/rknn.h"

enum { REGIONS = 6 };

typedef struct six {
    browser queue;
    shortlist candidates;
    partitions regions;
    double arcs[REGIONS];
    uint64_t wanted[REGIONS]; /* facilities that each region still lacks */
} six;

static void release_six(void *scratch)
{
    six *self = scratch;
    browse_release(&self->queue);
    mem_free(self->candidates.items);
}

static const scratch_kind six_kind = {sizeof(six), release_six};

static bool is_within_widest(const six *self, double mindist2)
{
    return mindist2 * SURELY_BELOW <= self->regions.widest * self->regions.widest;
}

static bool is_worth_queueing(void *context, const node *parent, size_t i, double mindist2)
{
    (void)parent, (void)i;
    return is_within_widest(context, mindist2);
}

/* Measured from q, f is closer to u than q is when |f| < 2 |u| cos(angle). In a region widened by
 * 2^-46 on both sides, twice that cosine is above 1 - 2^-44, which the slack makes up for. */
static hl_status take_facility(six *self, const search *owner, const browse_item *item)
{
    if (item->distance2 > 0) { /* one on top of q prunes nothing */
        const unsigned region = partition_of(&self->regions, item->point.at);
        const double distance = sqrt(item->distance2);
        if (distance > self->arcs[region])
            return HL_OK;
        if (self->wanted[region] > 0 && --self->wanted[region] == 0) {
            self->arcs[region] = distance * (1 + ANGLE_SLACK);
            partitions_find_widest(&self->regions);
        }
    }
    return owner->monochromatic ? ARRAY_PUSH(self->candidates, item->point) : HL_OK;
}

static hl_status prune(six *self, const search *owner)
{
    self->regions = partitions_around(owner->q, REGIONS, self->arcs);
    self->candidates.count = 0;
    /* k is enough for a monochromatic query too: a facility beyond the arc is not one of those k.
     */
    for (size_t i = 0; i < REGIONS; i++)
        self->wanted[i] = owner->query->k;
    TRY(browse_start(&self->queue, &owner->facilities, owner->q));
    browse_item item;
    while (browse_pop(&self->queue, &item) && is_within_widest(self, item.distance2)) {
        if (item.is_point)
            TRY(take_facility(self, owner, &item));
        else if (partitions_may_meet(&self->regions, item.node.bounds, 1))
            TRY(open_facilities(owner, &self->queue, &item.node, is_worth_queueing, self));
    }
    return HL_OK;
}

hl_status rknn_six(search *owner)
{
    if (everyone_answers(owner))
        return answer_everyone(owner);
    six *self = reader_scratch(owner->reader, &six_kind);
    if (!self)
        return HL_NO_MEMORY;
    TRY(prune(self, owner));
    const unpruned_area area = partitions_area(&self->regions);
    TRY(shortlist_filter(&self->candidates, owner, &area));
    return shortlist_verify_by_range(&self->candidates, owner);
}
