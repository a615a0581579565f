#include "query/join/nearest.h"

#include <string.h>

/* These decide only the speed. A cell is a group that is not halved any more. */
enum { CELL_USERS = 24, CHEAP_RANKING = 64, LONGEST_LOCAL_LIST = 768, CANDIDATES_PER_USER = 8 };

/* Beyond this k, putting a user's neighbours in order outweighs finding them, and lists for groups
 * would only take memory. */
enum { LARGEST_ORDERED_K = 1024 };

typedef struct group {
    cell_range users;
    box bounds;
    vec centre;
    double radius;
} group;

/* What a group has from the one around it: all that may be among the k nearest of any user. */
typedef struct shortlist {
    candidate_list *list; /* NULL: there is none yet */
    uint64_t k;           /* less those that have been taken for the whole group */
    bool crowded;         /* the group around it had too many candidates for a list */
    double span2;         /* no two entries are farther apart */
} shortlist;

void nearest_search_release(nearest_search *self)
{
    for (size_t depth = 0; depth <= MAX_NARROWINGS; depth++)
        list_release(&self->lists[depth]);
    list_release(&self->single);
    ranking_release(&self->ranked);
    mem_free(self->scratch.items);
    mem_free(self->cursor.values.items);
}

static void measure(const nearest_search *self, const candidate_list *list, vec from)
{
    const box_columns columns = list_columns(list, self->cursor.tree->dims);
    (void)self->cursor.kernels->distances(&columns, from, list->distances);
}

/* The list was made of all within bound2 of the box, at most. */
static hl_status consider_extra(nearest_search *self, candidate_list *list, box users,
                                double bound2)
{
    const kd_tree *tree = self->cursor.tree;
    const vec extra = tree->locations[tree->location_count].at;
    self->extra_mattered |= box_mindist2(users, extra) <= bound2 * (1 + DISTANCE_SLACK);
    if (self->with_extra) {
        TRY(list_reserve(list, list->count + 1));
        list_put(list, list->count++, extra, (uint32_t)tree->location_count);
    }
    return HL_OK;
}

static double limit2_for(const nearest_search *self, double radius)
{
    return (self->rules.straight + radius) * (self->rules.straight + radius);
}

static void note_distance(nearest_search *self, double kth2, double share)
{
    kth2 = lesser(kth2, limit2_for(self, 0));
    const bool known = self->usual2 > 0 && self->usual2 < INFINITY;
    self->usual2 = known && kth2 < INFINITY ? self->usual2 + (kth2 - self->usual2) * share : kth2;
}

static hl_status take_ranked(nearest_search *self, const numbered_point *users, size_t count,
                             const candidate_list *list, uint64_t k, double kth2)
{
    neighbours found;
    TRY(rank_exactly(&self->ranked, &self->cursor, &self->rules, list, users->at, k, kth2, &found));
    return self->take(self->context, users, count, &found);
}

/* Searches the tree for users who are all at one location. */
static hl_status search_location(nearest_search *self, const numbered_point *users, size_t count)
{
    candidate_list *list = &self->single;
    const uint64_t k = self->rules.k;
    double kth2;
    self->cursor.counters->verified++;
    TRY(gather_nearest(&self->cursor, users->at, k, limit2_for(self, 0), list, &kth2));
    note_distance(self, kth2, 0.25);
    TRY(consider_extra(self, list, (box){users->at, users->at}, kth2));
    if (self->with_extra) {
        measure(self, list, users->at);
        TRY(list_kth(&self->cursor, list, k, &kth2));
    }
    return take_ranked(self, users, count, list, k, kth2);
}

/* The same from a list, unless that is complete only up to bound2 and has too few within it. */
static hl_status rank_location(nearest_search *self, const numbered_point *users, size_t count,
                               const shortlist *from, double bound2)
{
    double kth2;
    measure(self, from->list, users->at);
    TRY(list_kth(&self->cursor, from->list, from->k, &kth2));
    if (kth2 * RANK_MARGIN > bound2)
        return search_location(self, users, count);
    return take_ranked(self, users, count, from->list, from->k, kth2);
}

static uint32_t tag_of(double rank)
{
    uint64_t bits;
    memcpy(&bits, &rank, sizeof bits);
    return bits % MAX_RANKED_LIST;
}

/* Reads one user's column of ranks. Returns the k-th, which is infinite if there are too few. */
static double read_ranks(const nearest_search *self, const shortlist *from, const double *ranks,
                         size_t slots, uint32_t *locations, size_t *count)
{
    const kd_tree *tree = self->cursor.tree;
    const uint32_t *listed = from->list->locations;
    if (!kd_has_duplicates(tree) && slots == from->k &&
        ranks[(slots - 1) * RANKED_USERS] < INFINITY) {
        for (size_t slot = 0; slot < slots; slot++)
            locations[slot] = listed[tag_of(ranks[slot * RANKED_USERS])];
        *count = slots;
        return ranks[(slots - 1) * RANKED_USERS];
    }
    uint64_t closer = 0;
    for (*count = 0; *count < slots && ranks[*count * RANKED_USERS] < INFINITY;) {
        const double rank = ranks[*count * RANKED_USERS];
        locations[*count] = listed[tag_of(rank)];
        closer += kd_multiplicity(tree, locations[(*count)++]);
        if (closer >= from->k)
            return rank;
    }
    return INFINITY;
}

/* Up to RANKED_USERS users at once. The list is complete up to bound2 from each. */
static hl_status rank_together(nearest_search *self, const numbered_point *users, size_t count,
                               const shortlist *from, double bound2)
{
    const kd_tree *tree = self->cursor.tree;
    const box_columns columns = list_columns(from->list, tree->dims);
    const size_t slots = MIN(from->k, from->list->count);
    double ranks[MAX_RANKED][RANKED_USERS], sum2 = 0;
    const unsigned close_calls =
        self->cursor.kernels->rank_nearest(&columns, users, count, slots, bound2, ranks);
    /* Past the radius, it does not matter what the list lacks. */
    const double enough2 = limit2_for(self, 0) * RANK_MARGIN <= bound2 ? INFINITY : bound2;
    for (size_t i = 0; i < count; i++) {
        uint32_t locations[MAX_RANKED];
        neighbours found = {locations, 0, NULL};
        const double kth2 = read_ranks(self, from, &ranks[0][i], slots, locations, &found.count);
        sum2 += lesser(kth2, 2 * bound2);
        if (kth2 * RANK_MARGIN > enough2) {
            TRY(search_location(self, users + i, 1));
        } else if (close_calls >> i & 1) {
            TRY(rank_location(self, users + i, 1, from, enough2));
        } else {
            while (found.count > 0 && !rules_admit(&self->rules, users[i].at,
                                                   tree->locations[locations[found.count - 1]].at))
                found.count--;
            TRY(self->take(self->context, users + i, 1, &found));
        }
    }
    if (bound2 < INFINITY)
        note_distance(self, sum2 / (double)count, 0.5);
    return HL_OK;
}

static hl_status rank_each(nearest_search *self, const cell_range *users, const shortlist *from,
                           double bound2)
{
    const size_t length = from->list->count;
    const bool together = length <= MAX_RANKED_LIST && MIN(from->k, length) <= MAX_RANKED;
    for (size_t i = 0, step = together ? RANKED_USERS : 1; i < users->count; i += step)
        TRY(together
                ? rank_together(self, users->points + i, MIN(step, users->count - i), from, bound2)
                : rank_location(self, users->points + i, 1, from, bound2));
    return HL_OK;
}

static hl_status search_each(nearest_search *self, const cell_range *users)
{
    for (size_t i = 0; i < users->count; i++)
        TRY(search_location(self, users->points + i, 1));
    return HL_OK;
}

static box list_bounds(const candidate_list *list, vec otherwise)
{
    const vec first = list->count > 0 ? list_at(list, 0) : otherwise;
    box bounds = {first, first};
    for (size_t i = 1; i < list->count; i++)
        bounds = box_including(bounds, list_at(list, i));
    return bounds;
}

static double list_span2(const candidate_list *list)
{
    const box bounds = list_bounds(list, (vec){0});
    return distance2(bounds.lo, bounds.hi);
}

/* Takes for the whole group the chosen entries below a bound, and leaves the others chosen. */
static hl_status take_within(nearest_search *self, const group *near, const candidate_list *list,
                             double bound2, size_t *chosen, uint64_t *k)
{
    TRY(ARRAY_RESERVE(self->ranked.locations, *chosen + 1));
    uint32_t *locations = self->ranked.locations.items;
    size_t taken = 0, left = 0;
    for (size_t i = 0; i < *chosen; i++) {
        const uint32_t entry = list->chosen[left] = list->chosen[i];
        const bool within = list->distances[entry] < bound2;
        locations[taken] = list->locations[entry];
        taken += within;
        left += !within;
    }
    *chosen = left;
    *k -= taken;
    for (size_t i = 0; kd_has_duplicates(self->cursor.tree) && i < taken; i++)
        *k -= kd_multiplicity(self->cursor.tree, locations[i]) - 1;
    const neighbours found = {locations, taken, NULL};
    return taken > 0 ? self->take(self->context, near->users.points, near->users.count, &found)
                     : HL_OK;
}

/* Takes what is among the nearest of the whole group, and lists what may be so for a part of it. */
static hl_status narrow(nearest_search *self, const group *near, shortlist *known)
{
    candidate_list *outer = known->list++;
    user_ball ball = {near->centre, near->radius, .kth2 = 0};
    measure(self, outer, near->centre);
    TRY(list_kth(&self->cursor, outer, known->k, &ball.kth2));
    const double bound2 = lesser(ball_outer2(&ball, known->span2),
                                 limit2_for(self, near->radius) * (1 + DISTANCE_SLACK));
    size_t chosen =
        self->cursor.kernels->select_up_to(outer->distances, outer->count, bound2, outer->chosen);
    const double inner2 = self->rules.ordered ? 0 : ball_inner2(&ball, known->span2);
    if (inner2 > 0)
        TRY(take_within(self, near, outer, inner2, &chosen, &known->k));
    TRY(list_copy_chosen(known->list, outer, chosen));
    /* Only from afar is the span the better bound, and worth keeping up to date. */
    if (known->span2 < 4 * ball.kth2)
        known->span2 = list_span2(known->list);
    return HL_OK;
}

static hl_status visit(nearest_search *self, cell_range users, shortlist known);

static hl_status visit_halves(nearest_search *self, group *near, shortlist known)
{
    cell_range halves[2];
    const bool has_grid = cells_split(&near->users, halves);
    uint32_t starts[has_grid ? 1 : cells_for(near->users.count) + 1];
    if (!has_grid) {
        cells_sort(near->users, near->bounds, starts, self->scratch.items, halves);
    }
    TRY(visit(self, halves[0], known));
    return visit(self, halves[1], known);
}

static hl_status visit_with_list(nearest_search *self, group *near, shortlist known)
{
    const cell_range *users = &near->users;
    if (near->radius == 0)
        return rank_location(self, users->points, users->count, &known, INFINITY);
    if (known.list->count > 1)
        TRY(narrow(self, near, &known));
    const size_t length = known.list->count;
    if (length == 0 || (length == 1 && isinf(self->rules.straight)))
        return length > 0 || self->rules.ordered
                   ? self->take(self->context, users->points, users->count,
                                &(neighbours){known.list->locations, length, NULL})
                   : HL_OK;
    const bool cheap = length * (MIN(known.k, length) + 4) <= CHEAP_RANKING;
    if (cheap || users->count <= (length > 4 * CELL_USERS ? CELL_USERS / 3 : CELL_USERS) ||
        known.list == &self->lists[MAX_NARROWINGS])
        return rank_each(self, users, &known, INFINITY);
    return visit_halves(self, near, known);
}

/* For a group that is small beside the distances to its facilities. */
static hl_status try_ball(nearest_search *self, group *near, bool *done)
{
    const uint64_t k = self->rules.k;
    const double limit2 = limit2_for(self, near->radius);
    candidate_list *list = &self->lists[0];
    user_ball ball = {near->centre, near->radius, .kth2 = 0};
    TRY(gather_nearest(&self->cursor, near->centre, k, limit2, list, &ball.kth2));
    note_distance(self, ball.kth2, 1);
    ball.nearest = list_bounds(list, near->centre);
    const size_t most =
        12 * list->count + CANDIDATES_PER_USER * MIN(near->users.count, MAX_RANKED_LIST);
    TRY(gather_for_ball(&self->cursor, &ball, limit2, most, list, done));
    if (!*done)
        return HL_OK;
    TRY(consider_extra(self, list, (box){near->centre, near->centre},
                       ball_outer2(&ball, INFINITY)));
    return visit_with_list(self, near, (shortlist){list, k, .span2 = list_span2(list)});
}

/* For a cell among its facilities: guesses how far to look, and checks that for each user. */
static hl_status try_guess(nearest_search *self, const group *near, bool *done)
{
    const double k = (double)self->rules.k;
    const double bound2 =
        lesser(self->usual2 * (1 + 2.6 / sqrt(k) + 2 / k), limit2_for(self, 0) * RANK_MARGIN);
    candidate_list *list = &self->lists[0];
    TRY(gather_around_box(&self->cursor, near->bounds, bound2,
                          MIN(LONGEST_LOCAL_LIST, 64 * near->users.count), list, done));
    if (!*done)
        return HL_OK;
    TRY(consider_extra(self, list, near->bounds, bound2));
    *done = list->count > 0;
    return *done ? rank_each(self, &near->users,
                             &(shortlist){list, self->rules.k, .span2 = INFINITY}, bound2)
                 : HL_OK;
}

static hl_status visit(nearest_search *self, cell_range users, shortlist known)
{
    group near = {users, points_bounds(users.points, users.count), .radius = 0};
    near.centre = vec_times(vec_plus(near.bounds.lo, near.bounds.hi), 0.5);
    near.radius = sqrt(box_maxdist2(near.bounds, near.centre)) * (1 + DISTANCE_SLACK);
    if (known.list)
        return visit_with_list(self, &near, known);
    if (near.radius == 0)
        return search_location(self, users.points, users.count);
    const bool is_cell = users.count <= CELL_USERS;
    bool done = false;
    /* Half of a crowded group is likely to be crowded too, so that is not tried. */
    if (known.crowded ||
        (self->rules.ordered && isinf(self->rules.straight) && self->rules.k > LARGEST_ORDERED_K)) {
        known.crowded = false;
    } else if (self->usual2 == 0 ||
               near.radius * near.radius <= self->usual2 * (is_cell ? 0.25 : 0.5) ||
               (is_cell && self->rules.k > MAX_RANKED)) {
        TRY(try_ball(self, &near, &done));
        known.crowded = near.radius * near.radius <= self->usual2;
    } else if (is_cell) {
        TRY(try_guess(self, &near, &done));
    }
    if (done)
        return HL_OK;
    return is_cell ? search_each(self, &users) : visit_halves(self, &near, known);
}

hl_status nearest_search_run(nearest_search *self, numbered_point *users, size_t count)
{
    TRY(ARRAY_RESERVE(self->scratch, count));
    return count > 0 ? visit(self, (cell_range){users, count, NULL, 0}, (shortlist){0}) : HL_OK;
}
