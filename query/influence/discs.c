#include "query/influence/discs.h"

#include "geometry/metric.h"

/* Covers a sine and an arc sine of a few units in the last place, and the roundings around them. */
#define DISC_SLACK 0x1p-42

/* What holds for all of some discs. */
typedef struct disc_group {
    user_disc *discs;
    size_t count;
    box centres;
    double outer2; /* the greatest */
} disc_group;

void disc_counter_release(disc_counter *self)
{
    mem_free(self->discs.items);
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
    user_disc *last = self->discs.count > 0 ? &self->discs.items[self->discs.count - 1] : NULL;
    if (last && vec_equal(last->centre, user)) {
        last->count += sign;
        last->weight += sign * weight;
        return HL_OK;
    }
    const double radius2 = disc_radius2(self, distance2(user, self->tree->locations[nearest].at));
    return ARRAY_PUSH(self->discs,
                      (user_disc){user, radius2 * (1 - DISC_SLACK), radius2 * (1 + DISC_SLACK),
                                  nearest, sign, sign * weight});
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

static bool disc_holds(const disc_counter *self, const user_disc *disc, vec at)
{
    const double at2 = distance2(disc->centre, at);
    return at2 < disc->inner2 ||
           (at2 <= disc->outer2 &&
            !metric_prunes(self->metric, disc->centre, self->tree->locations[disc->nearest].at,
                           self->factor, at));
}

/* The loop has no branch that depends on the data, but for a location on a disc's edge. */
static void credit_each(const disc_counter *self, const disc_group *group, size_t first,
                        size_t count)
{
    const numbered_point *locations = self->tree->locations + first;
    self->counters->points_accessed += count * group->count;
    for (size_t i = 0; i < count; i++) {
        const vec at = locations[i].at;
        int64_t users = 0;
        fixed_weight weight = 0;
        for (const user_disc *disc = group->discs; disc < group->discs + group->count; disc++) {
            const double at2 = distance2(disc->centre, at);
            int64_t in = at2 < disc->inner2;
            if (in != (at2 <= disc->outer2))
                in = disc_holds(self, disc, at);
            users += disc->count & -in;
            if (self->sums->weights)
                weight += disc->weight & -(fixed_weight)in;
        }
        credit_locations(self, first + i, 1, users, weight);
    }
}

/* Credits the discs that hold the whole node, and moves those that hold a part to the front. */
static disc_group filter(const disc_counter *self, const disc_group *all, const kd_node *node)
{
    disc_group cut = {
        all->discs, 0, {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}}, 0};
    int64_t users = 0;
    fixed_weight weight = 0;
    for (user_disc *disc = all->discs; disc < all->discs + all->count; disc++) {
        if (kd_mindist2(self->tree, node, disc->centre) > disc->outer2)
            continue;
        if (box_maxdist2(node->bounds, disc->centre) < disc->inner2) {
            users += disc->count;
            weight += disc->weight;
            continue;
        }
        const user_disc kept = *disc;
        *disc = cut.discs[cut.count];
        cut.discs[cut.count++] = kept;
        cut.centres = box_including(cut.centres, kept.centre);
        cut.outer2 = greater(cut.outer2, kept.outer2);
    }
    if (users != 0)
        credit_locations(self, node->first, node->count, users, weight);
    return cut;
}

static void descend(const disc_counter *self, disc_group group, const kd_node *node)
{
    if (boxes_mindist2(node->bounds, group.centres) > group.outer2)
        return;
    /* A node much larger than the discs is cut by all of them or by none, near enough. */
    const double size2 = distance2(node->bounds.lo, node->bounds.hi);
    if (node->second_child == 0 || node->capsule != 0 ||
        size2 <= 2 * distance2(group.centres.lo, group.centres.hi) + 8 * group.outer2)
        group = filter(self, &group, node);
    if (group.count == 0)
        return;
    if (node->second_child == 0) {
        credit_each(self, &group, node->first, node->count);
        return;
    }
    descend(self, group, node + 1);
    descend(self, group, self->tree->nodes.items + node->second_child);
}

hl_status credit_discs(disc_counter *self, const accumulator *sums, bool with_site,
                       bool *site_matters)
{
    const kd_tree *tree = self->tree;
    const vec site = tree->locations[tree->location_count].at;
    disc_group all = {self->discs.items, self->discs.count, {site, site}, 0};
    self->sums = sums;
    self->discs.count = 0;
    *site_matters = tree->location_count == 0;
    for (size_t i = 0; i < all.count; i++) {
        const user_disc *disc = &all.discs[i];
        all.centres =
            i == 0 ? (box){disc->centre, disc->centre} : box_including(all.centres, disc->centre);
        all.outer2 = greater(all.outer2, disc->outer2);
        *site_matters |= distance2(disc->centre, site) <= disc->outer2;
    }
    if (with_site)
        credit_each(self, &all, tree->location_count, 1);
    if (all.count > 0 && tree->nodes.count > 0)
        descend(self, all, tree->nodes.items);
    return HL_OK;
}

void differences_to_sums(const accumulator *sums, size_t count)
{
    for (size_t i = 1; sums->counts && i < count; i++)
        sums->counts[i] += sums->counts[i - 1];
    for (size_t i = 1; sums->weights && i < count; i++)
        sums->weights[i] += sums->weights[i - 1];
}
