#include "query/counting/facility_cursor.h"

#include <string.h>

#include "geometry/select.h"
#include "query/counting/tuning.h"

/* A leaf is read beyond the rounded distance that found it, so that it is not found again. */
#define READ_BEYOND 1.001

hl_status rival_store_grow(rival_store *self, size_t more)
{
    const size_t capacity = (2 * (self->count + more) + 1024) / LANE_SLACK * LANE_SLACK;
    float *memory = mem_zeroed(4 * capacity, sizeof *memory);
    if (!memory)
        return HL_NO_MEMORY;
    for (size_t column = 0; self->count > 0 && column < 4; column++)
        memcpy(memory + column * capacity, self->columns.normal[0] + column * self->capacity,
               self->count * sizeof *memory);
    mem_free(self->columns.normal[0]);
    self->columns =
        (rivals){{memory, memory + capacity, memory + 2 * capacity}, memory + 3 * capacity};
    self->capacity = capacity;
    return HL_OK;
}

hl_status picked_reserve(picked *self, size_t *capacity, size_t wanted)
{
    const size_t size = wanted + LANE_SLACK;
    if (size <= *capacity)
        return HL_OK;
    double *memory = mem_zeroed(5 * size, sizeof *memory);
    if (!memory)
        return HL_NO_MEMORY;
    mem_free(self->offset[0]);
    *self = (picked){
        {memory, memory + size, memory + 2 * size}, memory + 3 * size, (void *)(memory + 4 * size)};
    *capacity = size;
    return HL_OK;
}

void facility_cursor_release(facility_cursor *self)
{
    frontier_release(&self->unread);
    mem_free(self->all.columns.normal[0]);
    mem_free(self->from_leaf.offset[0]);
}

/* Makes rivals of the leaf's unread facilities up to a squared distance. Those at q are skipped,
 * since they win no user. */
static hl_status take_leaf(facility_cursor *self, frontier_entry entry, const node *leaf,
                           double distance2)
{
    const double taken = self->unread.blocks.items[entry.block].taken[entry.slot];
    const size_t found =
        self->kernels->pick_ring(&leaf->boxes, self->owner->q, taken, distance2, &self->from_leaf);
    search_counters(self->owner)->points_accessed += found;
    TRY(rival_store_reserve(&self->all, found));
    const rivals end = rivals_from(&self->all.columns, self->all.count);
    self->kernels->make_rivals(&self->from_leaf, found, &self->params, &end);
    self->all.count += found;
    frontier_take(&self->unread, entry, distance2);
    return HL_OK;
}

/* Facilities at q win no user, so an entry that holds only those is dropped unread. */
static bool drop_if_at_query(facility_cursor *self, frontier_entry entry)
{
    const frontier_block *block = &self->unread.blocks.items[entry.block];
    if (block->keys[entry.slot] > 0 ||
        box_maxdist2(columns_box(&block->boxes, entry.slot), self->owner->q) > 0)
        return false;
    frontier_take(&self->unread, entry, INFINITY);
    return true;
}

/* Finds an unread entry in a ball that holds every RANN rival of the region. Raises *farthest2 so
 * that the caller reads all of that ball from the leaf. */
static bool find_by_factor(const facility_cursor *self, const box *region, frontier_entry *entry,
                           double *farthest2)
{
    const search *owner = self->owner;
    const vec centre = vec_times(vec_plus(region->lo, region->hi), 0.5);
    const double distance =
        SURELY_ABOVE * (sqrt(box_maxdist2(*region, centre)) +
                        sqrt(metric_rival_maxdist2(owner->metric, *farthest2, owner->factor)));
    const double maxdist = sqrt(distance2(centre, owner->q)) + distance;
    *farthest2 = greater(*farthest2, maxdist * maxdist / self->span2);
    return distance > 0 && frontier_find_within(&self->unread, centre, distance, entry);
}

hl_status facility_cursor_more(facility_cursor *self, const box *region, bool *found)
{
    frontier_entry entry;
    double farthest2 = box_maxdist2(*region, self->owner->q);
    *found = self->owner->factor == 1 ? frontier_find_rival(&self->unread, region, &entry)
                                      : find_by_factor(self, region, &entry, &farthest2);
    if (!*found || drop_if_at_query(self, entry))
        return HL_OK;
    node opened;
    TRY(frontier_open(&self->unread, entry, &opened));
    if (opened.level > 0)
        return HL_OK;
    /* Read more than this region needs, so that its neighbours seldom request the leaf again. */
    return take_leaf(self, entry, &opened,
                     READ_BEYOND * self->span2 *
                         greater(farthest2, lesser(READ_AHEAD * farthest2, self->bound2)));
}

/* Estimates from the nearest leaf the squared radius that holds the wanted facilities. */
static double first_radius2(const facility_cursor *self, frontier_entry entry, const node *leaf,
                            double wanted)
{
    const frontier_block *block = &self->unread.blocks.items[entry.block];
    const double radius2 =
        disc_for_density(columns_box(&block->boxes, entry.slot), (double)leaf->boxes.count, wanted);
    return self->unread.mindist2 > radius2 ? self->unread.mindist2 + radius2 : radius2;
}

static double wider(const facility_cursor *self, double radius2, double wanted)
{
    const double growth = lesser(wanted / ((double)self->all.count + 1), 4);
    return greater(radius2 * growth, self->unread.mindist2 * 1.01);
}

/* Reads the facilities in a disc around q, widening it to about twice the radius of the answer. */
static hl_status gather(facility_cursor *self, double *radius2)
{
    const double factor = self->owner->factor;
    const double k = factor > 1 ? lesser(12 * factor * factor, 200) : (double)self->owner->limit;
    const double wanted = 4 * k + 7 * sqrt(k) + 6;
    frontier *unread = &self->unread;
    for (*radius2 = 0; unread->mindist2 < INFINITY && (double)self->all.count < 3 * wanted;) {
        if (*radius2 > 0 && unread->mindist2 >= *radius2) {
            if ((double)self->all.count >= 0.7 * wanted)
                break;
            *radius2 = wider(self, *radius2, wanted);
        }
        const frontier_entry entry = frontier_nearest(unread);
        if (drop_if_at_query(self, entry))
            continue;
        node opened;
        TRY(frontier_open(unread, entry, &opened));
        if (opened.level > 0)
            continue;
        if (*radius2 == 0) {
            *radius2 = first_radius2(self, entry, &opened, wanted);
            self->params.scale = *radius2 > 0 ? 1 / sqrt(*radius2) : 1;
            frontier_prefetch(unread, entry, *radius2);
        }
        TRY(take_leaf(self, entry, &opened, *radius2));
    }
    *radius2 = lesser(*radius2, unread->mindist2);
    return HL_OK;
}

static void set_sector_edges(facility_cursor *self)
{
    static const float cosines[SECTORS] = {
        1,  0.92387953F,  0.70710678F,  0.38268343F,  0, -0.38268343F, -0.70710678F, -0.92387953F,
        -1, -0.92387953F, -0.70710678F, -0.38268343F, 0, 0.38268343F,  0.70710678F,  0.92387953F};
    const search *owner = self->owner;
    if (self->fan_is_planar && owner->metric == HL_PLANE)
        return;
    vec east, north;
    metric_tangents(owner->metric, owner->q, &east, &north);
    self->sectors.east = east;
    self->sectors.north = north;
    const float along[3] = {(float)east.x, (float)east.y, (float)east.z};
    const float across[3] = {(float)north.x, (float)north.y, (float)north.z};
    for (unsigned axis = 0; axis < 3; axis++) {
        float *edge = self->fan.edge[axis];
        for (unsigned s = 0; s < SECTORS; s++)
            edge[s] = along[axis] * cosines[s] + across[axis] * cosines[(s + 12) % SECTORS];
        edge[SECTORS] = edge[0];
    }
    self->fan.least_offset = owner->metric == HL_SPHERE
                                 ? (float)(NEAREST_FOR_SECTORS / 2 * self->params.scale)
                                 : 0x1p-30F;
    self->fan_is_planar = owner->metric == HL_PLANE;
}

/* Lowers each sector's bound to the least of the radii beyond which it is pruned. Returns true if
 * every sector has a bound, and sets the bound of the whole answer then. */
static bool try_radii(facility_cursor *self, const float radii[TRIAL_RADII])
{
    uint32_t counts[TRIAL_RADII][SECTORS];
    self->kernels->count_sectors(&self->fan, &self->all.columns, MIN(self->all.count, UINT32_MAX),
                                 self->params.dims, radii, counts);
    float squares[TRIAL_RADII + 1] = {[TRIAL_RADII] = INFINITY}, widest2 = 0;
    for (unsigned trial = 0; trial < TRIAL_RADII; trial++) {
        const double radius = radii[trial] * (1 + PROBE_ERROR);
        squares[trial] = (float)(radius * radius);
    }
    /* The radii ascend, and so do a sector's counts. */
    uint32_t failed[SECTORS] = {0};
    const uint32_t limit = (uint32_t)MIN(self->owner->limit - 1, UINT32_MAX);
    for (unsigned trial = 0; trial < TRIAL_RADII; trial++)
        for (unsigned s = 0; s < SECTORS; s++)
            failed[s] += counts[trial][s] <= limit;
    for (unsigned s = 0; s < SECTORS; s++) {
        float *radius2 = &self->sectors.radius2[s];
        *radius2 = MIN(*radius2, squares[failed[s]]);
        widest2 = MAX(widest2, *radius2);
    }
    self->bound2 = widest2 / self->params.scale / self->params.scale;
    return self->bound2 < INFINITY;
}

/* Looks for the radius beyond which each sector is pruned. If a sector has too few facilities, as
 * at a coast, it has no bound and the descent alone prunes there. */
static void find_bound(facility_cursor *self, double radius2)
{
    static const double steps[TRIAL_RADII] = {0.2, 0.7, 1.5, 3.5};
    const double k = (double)self->owner->limit;
    const double expected = sqrt(radius2 * k / (double)self->all.count) * self->params.scale;
    if (!(expected > SMALLEST_PROBE && expected < LARGEST_PROBE))
        return;
    /* A rival must win a whole sector, so on uniform data the bound is a quarter further out. */
    float radii[TRIAL_RADII];
    for (unsigned trial = 0; trial < TRIAL_RADII; trial++)
        radii[trial] = (float)(expected * (1.24 + steps[trial] * (1 / sqrt(k) + 0.01)));
    set_sector_edges(self);
    for (unsigned s = 0; s < SECTORS; s++)
        self->sectors.radius2[s] = INFINITY;
    if (try_radii(self, radii))
        return;
    self->is_lopsided = true;
    static const float wider_steps[TRIAL_RADII] = {1.3F, 1.8F, 2.7F, 5};
    const float largest = radii[TRIAL_RADII - 1];
    for (unsigned trial = 0; trial < TRIAL_RADII; trial++)
        radii[trial] = largest * wider_steps[trial];
    (void)try_radii(self, radii);
}

/* A RANN rival wins only a disc, so the sectors prune an annulus and not all that is beyond it. */
static void find_pruned_annulus(facility_cursor *self, double radius2)
{
    static const float steps[RINGS + 1] = {0.3F, 0.42F, 0.58F, 0.8F, 1.15F, 1.6F, 2.1F, 2.55F};
    const double factor = self->owner->factor, gathered = sqrt(radius2) * self->params.scale;
    /* A disc extends x / (x - 1) times as far as its facility, and the steps are for x = 1.5. */
    const double stretch = lesser(factor / (factor - 1) / 3, 4);
    float radii[RINGS + 1];
    for (unsigned ring = 0; ring <= RINGS; ring++)
        radii[ring] =
            (float)(gathered * (ring < 4 ? steps[ring] : 0.8 + (steps[ring] - 0.8) * stretch));
    if (!(gathered > 0x1p-20 && gathered < 0x1p20))
        return;
    set_sector_edges(self);
    const unsigned pruned = self->kernels->prune_rings(&self->fan, &self->all.columns,
                                                       self->all.count, &self->params, radii);
    if (pruned == 0)
        return;
    const unsigned last = 31U - (unsigned)__builtin_clz(pruned);
    unsigned first = last;
    while (first > 0 && (pruned >> (first - 1) & 1))
        first--;
    const double inner = radii[first] * (1 + PROBE_ERROR) / self->params.scale;
    const double outer = radii[last + 1] * (1 - PROBE_ERROR) / self->params.scale;
    self->annulus_inner2 = inner * inner;
    self->annulus_outer2 = outer * outer;
}

static void set_params(facility_cursor *self)
{
    const search *owner = self->owner;
    const double factor = owner->factor;
    const bool arcs = owner->metric == HL_SPHERE && factor > 1;
    self->params = (bisector_params){owner->facilities.tree->layout.dims, 1,
                                     (factor - 1) * (factor + 1) / (2 * factor * factor),
                                     arcs ? ARC_ERROR : 0};
    const double span = 1 + sqrt(metric_rival_maxdist2(owner->metric, 4, factor) / 4);
    self->span2 = span * span;
}

hl_status facility_cursor_start(facility_cursor *self, search *owner)
{
    const node_layout *layout = &owner->facilities.tree->layout;
    self->owner = owner;
    set_params(self);
    self->all.count = 0;
    self->bound2 = INFINITY;
    self->is_lopsided = false;
    self->annulus_inner2 = self->annulus_outer2 = 0;
    TRY(picked_reserve(&self->from_leaf, &self->picked_capacity, layout->leaf_capacity));
    TRY(rival_store_reserve(&self->all, 0));
    TRY(frontier_start(&self->unread, &owner->facilities, owner->q, true));
    self->kernels = self->unread.kernels;
    double radius2;
    TRY(gather(self, &radius2));
    if (self->all.count >= owner->limit && owner->factor == 1)
        find_bound(self, radius2);
    else if (owner->factor > 1 && owner->factor < MAX_ANNULUS_FACTOR)
        find_pruned_annulus(self, radius2);
    return HL_OK;
}
