#include "query/influence/discs.h"

#include "geometry/metric.h"

/* Covers a sine and an arc sine of a few units in the last place, and the roundings around them. */
#define DISC_SLACK 0x1p-42

/* Tuning: wide discs cut the same leaves, so they go down the tree in groups of this many. */
enum { WIDE_GROUP = 1 << 13 };

void disc_counter_release(disc_counter *self)
{
    mem_free(self->discs.items);
    mem_free(self->order.items);
}

static double disc_radius2(const disc_counter *self, double nearest2)
{
    if (self->metric == HL_PLANE)
        return nearest2 * self->factor * self->factor;
    const double half_arc = self->factor * asin(lesser(sqrt(nearest2) / 2, 1));
    const double chord = half_arc < M_PI / 2 ? 2 * sin(half_arc) : 2;
    return chord * chord;
}

hl_status disc_add(disc_counter *self, vec user, uint32_t nearest, int sign, fixed_weight weight)
{
    const numbered_point *locations = self->tree->locations;
    const double radius2 = disc_radius2(self, distance2(user, locations[nearest].at));
    const counted_disc extent = {user, radius2 * (1 - DISC_SLACK), radius2 * (1 + DISC_SLACK),
                                 sign};
    const size_t count = self->discs.count;
    self->site_matters |=
        distance2(user, locations[self->tree->location_count].at) <= extent.outer2;
    if (count > 0 && vec_equal(self->discs.items[count - 1].extent.centre, user)) {
        self->discs.items[count - 1].extent.count += sign;
        self->discs.items[count - 1].weight += sign * weight;
        return HL_OK;
    }
    self->centres = count > 0 ? box_including(self->centres, user) : (box){user, user};
    self->outer2 = greater(count > 0 ? self->outer2 : 0, extent.outer2);
    TRY(ARRAY_RESERVE(self->order, count + 1));
    self->order.items[count] = (uint32_t)count;
    return ARRAY_PUSH(self->discs, (user_disc){extent, nearest, sign * weight});
}

static void credit_locations(const disc_counter *self, size_t first, size_t count, int64_t users,
                             fixed_weight weight)
{
    const accumulator *sums = self->sums;
    sums->counts[first] += users;
    sums->counts[first + count] -= users;
    if (sums->weights) {
        sums->weights[first] += weight;
        sums->weights[first + count] -= weight;
    }
}

/* Of up to COVERED_POINTS locations. */
static void credit_each(const disc_counter *self, size_t disc_count, size_t first, size_t count)
{
    const kernel_set *kernels = kernels_chosen();
    const numbered_point *locations = self->tree->locations;
    double columns[3][COVERED_POINTS] = {0}, users[COVERED_POINTS] = {0};
    fixed_weight weights[COVERED_POINTS];
    for (size_t i = 0; i < count; i++) {
        columns[0][i] = locations[first + i].at.x;
        columns[1][i] = locations[first + i].at.y;
        columns[2][i] = locations[first + i].at.z;
        weights[i] = 0;
    }
    const box_columns points = {columns[0], columns[0], COVERED_POINTS, count, self->tree->dims};
    self->counters->points_accessed += count * disc_count;
    for (size_t d = 0; d < disc_count; d++) {
        const user_disc *disc = &self->discs.items[self->order.items[d]];
        uint32_t inside, open = kernels->cover_points(&points, &disc->extent, users, &inside);
        for (; open != 0; open &= open - 1) {
            const unsigned i = (unsigned)__builtin_ctz(open);
            if (metric_prunes(self->metric, disc->extent.centre, locations[disc->nearest].at,
                              self->factor, locations[first + i].at))
                continue;
            users[i] += disc->extent.count;
            inside |= 1U << i;
        }
        for (; self->sums->weights && inside != 0; inside &= inside - 1)
            weights[__builtin_ctz(inside)] += disc->weight;
    }
    for (size_t i = 0; i < count; i++)
        credit_locations(self, first + i, 1, (int64_t)users[i], weights[i]);
}

/* Credits the discs that hold the whole node, moves those that hold a part to the front, and
 * returns how many those are. */
static size_t filter(const disc_counter *self, size_t count, const kd_node *top)
{
    const kernel_set *kernels = kernels_chosen();
    const user_disc *discs = self->discs.items;
    uint32_t *order = self->order.items;
    size_t cut = 0;
    int64_t users = 0;
    fixed_weight weight = 0;
    for (size_t first = 0; first < count; first += COVERED_POINTS) {
        const size_t size = MIN(count - first, COVERED_POINTS);
        const counted_disc *block[COVERED_POINTS];
        for (size_t i = 0; i < size; i++)
            block[i] = &discs[order[first + i]].extent;
        uint32_t whole,
            part = kernels->cover_box(&top->bounds, self->tree->dims, block, size, &whole);
        for (; whole != 0; whole &= whole - 1) {
            const user_disc *disc = &discs[order[first + (size_t)__builtin_ctz(whole)]];
            users += (int64_t)disc->extent.count;
            weight += disc->weight;
        }
        for (; part != 0; part &= part - 1) {
            const size_t i = (size_t)__builtin_ctz(part);
            if (top->capsule != 0 &&
                kd_mindist2(self->tree, top, block[i]->centre) > block[i]->outer2)
                continue;
            const uint32_t number = order[first + i];
            order[first + i] = order[cut];
            order[cut++] = number;
        }
    }
    if (users != 0)
        credit_locations(self, top->first, top->count, users, weight);
    return cut;
}

/* The first count discs in the counter's order may cut the node. */
static void descend(const disc_counter *self, size_t count, const kd_node *top)
{
    if (boxes_mindist2(top->bounds, self->centres) > self->outer2)
        return;
    /* A node much larger than all the discs together is not worth testing against each. */
    if (top->count <= COVERED_POINTS || top->capsule != 0 ||
        distance2(top->bounds.lo, top->bounds.hi) <=
            2 * distance2(self->centres.lo, self->centres.hi) + 8 * self->outer2)
        count = filter(self, count, top);
    if (count == 0)
        return;
    if (top->count <= COVERED_POINTS) {
        credit_each(self, count, top->first, top->count);
        return;
    }
    descend(self, count, top + 1);
    descend(self, count, self->tree->nodes.items + top->second_child);
}

void discs_credit(disc_counter *self)
{
    _Static_assert((int)KD_BUCKET <= (int)COVERED_POINTS,
                   "the descent ends at a leaf, if not before");
    const size_t count = self->discs.count;
    if (count > 0 && self->with_site)
        credit_each(self, count, self->tree->location_count, 1);
    if (count > 0 && self->tree->nodes.count > 0)
        descend(self, count, self->tree->nodes.items);
    self->discs.count = 0;
}

void discs_credit_if_ready(disc_counter *self)
{
    if (self->discs.count >= WIDE_GROUP ||
        4 * self->outer2 < distance2(self->centres.lo, self->centres.hi))
        discs_credit(self);
}

void discs_aim(disc_counter *self, const accumulator *sums, bool with_site)
{
    if (sums != self->sums || with_site != self->with_site)
        discs_credit(self);
    self->sums = sums;
    self->with_site = with_site;
    self->site_matters = self->tree->location_count == 0;
}

void differences_to_sums(const accumulator *sums, size_t count)
{
    for (size_t i = 1; sums->counts && i < count; i++)
        sums->counts[i] += sums->counts[i - 1];
    for (size_t i = 1; sums->weights && i < count; i++)
        sums->weights[i] += sums->weights[i - 1];
}
