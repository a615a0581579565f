#include "query/counting/leaf.h"

#include <string.h>

#include "query/closer.h"
#include "query/counting/tuning.h"

hl_status leaf_users_reserve(leaf_users *self, size_t wanted)
{
    const size_t size = wanted + LANE_SLACK;
    if (size <= self->capacity)
        return HL_OK;
    TRY(ARRAY_RESERVE(self->kept, size));
    float *memory = mem_zeroed(8 * size, sizeof *memory);
    if (!memory)
        return HL_NO_MEMORY;
    mem_free(self->probes.at[0]);
    self->probes = (probes){{memory, memory + size, memory + 2 * size},
                            memory + 3 * size,
                            memory + 4 * size,
                            (void *)(memory + 5 * size),
                            (void *)(memory + 6 * size)};
    self->survivors = (void *)(memory + 7 * size);
    return picked_reserve(&self->picks, &self->capacity, wanted);
}

void leaf_users_release(leaf_users *self)
{
    mem_free(self->picks.offset[0]);
    mem_free(self->probes.at[0]);
    mem_free(self->kept.items);
}

static void set_counts(const leaf_users *users, size_t first, size_t count, uint64_t value)
{
    for (size_t i = first; i < first + count; i++)
        users->probes.sure[i] = users->probes.possible[i] = (uint32_t)value;
}

static void scan(counting *self, size_t first, size_t count, const rival_store *source, size_t from,
                 size_t length)
{
    const probes users = probes_from(&self->leaf.probes, first);
    const rivals list = rivals_from(&source->columns, from);
    self->rivals.kernels->count_rivals(&users, count, &list, length, self->rivals.params.dims,
                                       self->leaf.needed);
}

static probe_box extent_of(const counting *self, size_t first, size_t count)
{
    float lo[3] = {0}, hi[3] = {0};
    for (unsigned axis = 0; axis < self->rivals.params.dims; axis++)
        self->rivals.kernels->range_of(self->leaf.probes.at[axis] + first, count, &lo[axis],
                                       &hi[axis]);
    return probe_box_between(&self->rivals.params, (vec){lo[0], lo[1], lo[2]},
                             (vec){hi[0], hi[1], hi[2]});
}

/* Moves the users in the lower half of the box's longest side to the front, and counts them. */
static size_t halve(const counting *self, size_t first, size_t count, const probe_box *extent)
{
    const leaf_users *users = &self->leaf;
    unsigned longest = extent->half[1] > extent->half[0];
    longest = extent->half[2] > extent->half[longest] ? 2 : longest;
    const probes part = probes_from(&users->probes, first);
    return self->rivals.kernels->split_probes(&part, users->picks.index + first, count,
                                              self->rivals.params.dims, longest,
                                              extent->centre[longest]);
}

/* Returns true if no unread facility can win a user in the box, allowing for its float rounding. */
static bool is_complete_for(const facility_cursor *source, const probe_box *extent)
{
    double farthest2 = 0;
    for (unsigned axis = 0; axis < 3; axis++) {
        const double side =
            (fabsf(extent->centre[axis]) + extent->half[axis]) / source->params.scale;
        farthest2 += side * side;
    }
    return extent->margin < INFINITY &&
           facility_cursor_is_complete(source, farthest2 * (1 + PROBE_ERROR));
}

static hl_status count_group(counting *self, size_t first, size_t count, const rival_count *current,
                             const rival_count *whole);

static hl_status count_part(counting *self, size_t first, size_t count, const rival_count *outer,
                            const rival_count *whole)
{
    const probe_box extent = extent_of(self, first, count);
    rival_count current;
    TRY(rival_count_narrow(self, outer, &extent, &current));
    TRY(count_group(self, first, count, &current, whole));
    rival_count_drop(self, &current);
    return HL_OK;
}

/* Sets each user's counts in the probes, leaving out the rivals that win the whole leaf. */
static hl_status count_group(counting *self, size_t first, size_t count, const rival_count *current,
                             const rival_count *whole)
{
    const uint64_t limit = self->owner->limit, sure = current->sure - whole->sure;
    set_counts(&self->leaf, first, count, sure);
    if (current->sure >= limit || (current->sure + current->count < limit &&
                                   is_complete_for(&self->rivals, &current->extent)))
        return HL_OK;
    if (count > SMALL_GROUP && current->count > SPLIT_GROUP_LIST) {
        const probe_box extent = current == whole ? extent_of(self, first, count) : current->extent;
        const size_t lower = halve(self, first, count, &extent);
        if (lower > 0 && lower < count) {
            TRY(count_part(self, first, lower, current, whole));
            return count_part(self, first + lower, count - lower, current, whole);
        }
    }
    search_counters(self->owner)->verified += count;
    scan(self, first, count, &self->stack, current->first, current->count);
    return HL_OK;
}

static hl_status verify_user(counting *self, vec at, bool *in)
{
    search *owner = self->owner;
    if (!self->has_verified || !vec_equal(at, self->verified_at)) {
        search_phase(owner, HL_PHASE_VERIFICATION);
        TRY(verify_by_range(owner, at, &self->verified_in));
        search_phase(owner, HL_PHASE_FILTERING);
        self->has_verified = true;
        self->verified_at = at;
    }
    *in = self->verified_in;
    return HL_OK;
}

/* Reads facilities until the user is pruned or no unread one can win it. Each facility read is
 * counted for all users of the leaf. */
static hl_status complete_user(counting *self, size_t user, vec at)
{
    facility_cursor *source = &self->rivals;
    const box region = {at, at};
    for (bool found = true; found && self->leaf.probes.sure[user] < self->leaf.needed;) {
        const size_t seen = source->all.count;
        TRY(facility_cursor_more(source, &region, &found));
        if (source->all.count > seen)
            scan(self, 0, self->leaf.count, &source->all, seen, source->all.count - seen);
    }
    return HL_OK;
}

static void drop_pruned(counting *self)
{
    leaf_users *users = &self->leaf;
    const probes *counts = &users->probes;
    users->count = self->rivals.kernels->select_below(counts->sure, users->count, users->needed,
                                                      users->survivors);
    for (size_t kept = 0; kept < users->count; kept++) {
        const size_t i = users->survivors[kept];
        for (unsigned axis = 0; axis < 3; axis++)
            counts->at[axis][kept] = counts->at[axis][i];
        counts->bias[kept] = counts->bias[i];
        counts->margin[kept] = counts->margin[i];
        counts->sure[kept] = counts->sure[i];
        counts->possible[kept] = counts->possible[i];
        users->picks.index[kept] = users->picks.index[i];
    }
}

/* A list starts with the rivals nearest to q. If it is far longer than it takes to prune a user,
 * those alone prune most users, and only the others meet the whole list. */
static hl_status count_picked(counting *self, const rival_count *current)
{
    leaf_users *users = &self->leaf;
    const uint64_t nearest = SIEVE_SHARE * users->needed + SIEVE_EXTRA;
    if (current->count <= 2 * nearest || users->count <= SMALL_GROUP)
        return count_group(self, 0, users->count, current, current);
    set_counts(users, 0, users->count, 0);
    scan(self, 0, users->count, &self->stack, current->first, nearest);
    const size_t before = users->count;
    drop_pruned(self);
    search_counters(self->owner)->verified += before - users->count;
    return users->count > 0 ? count_part(self, 0, users->count, current, current) : HL_OK;
}

static void copy_survivors(counting *self, const node *leaf)
{
    leaf_users *users = &self->leaf;
    /* The keys are in another part of the page, which would have to come from memory. */
    const bool needs_keys = !self->owner->counts_only || self->owner->skips_site;
    for (size_t i = 0; i < users->count; i++) {
        const size_t slot = users->picks.index[i];
        users->kept.items[i] =
            needs_keys ? node_point(leaf, slot) : (stored_point){.at = node_position(leaf, slot)};
    }
}

static hl_status decide_survivors(counting *self)
{
    const leaf_users *users = &self->leaf;
    const uint64_t needed = users->needed;
    for (size_t i = 0; i < users->count; i++) {
        const stored_point *user = &users->kept.items[i];
        if (!facility_cursor_is_complete(&self->rivals, distance2(user->at, self->owner->q)))
            TRY(complete_user(self, i, user->at));
        bool in = users->probes.possible[i] < needed;
        if (!in && users->probes.sure[i] < needed)
            TRY(verify_user(self, user->at, &in));
        if (in)
            TRY(answer_add(self->owner, user));
    }
    return HL_OK;
}

static size_t pick_users(const counting *self, const user_box *leaf, const node *opened)
{
    const facility_cursor *source = &self->rivals;
    const vec q = self->owner->q;
    const double scale = source->params.scale;
    if (source->is_lopsided) {
        const double farthest = sqrt(box_maxdist2(leaf->users.bounds, q));
        if (farthest * scale < LARGEST_PROBE &&
            (source->params.dims == 2 || farthest < LONGEST_FOR_SECTORS))
            return source->kernels->pick_sectors(&opened->boxes, q, scale, &source->sectors,
                                                 &self->leaf.picks);
    }
    return source->kernels->pick_ring(&opened->boxes, q, -1, leaf->bound2, &self->leaf.picks);
}

hl_status count_leaf(counting *self, const user_box *leaf, const rival_count *current)
{
    search *owner = self->owner;
    const facility_cursor *source = &self->rivals;
    leaf_users *users = &self->leaf;
    node opened;
    TRY(tree_read(&owner->users, leaf->users.page, 0, &opened));
    users->count = pick_users(self, leaf, &opened);
    search_counters(owner)->points_accessed += users->count;
    search_counters(owner)->candidates += users->count;
    if (users->count == 0)
        return HL_OK;
    source->kernels->make_probes(&users->picks, users->count, &source->params, &users->probes);
    users->needed = owner->limit - current->sure;
    TRY(count_picked(self, current));
    drop_pruned(self);
    copy_survivors(self, &opened);
    return decide_survivors(self);
}
