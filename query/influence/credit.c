#include "query/influence/credit.h"

#include <stdlib.h>
#include <string.h>

#include "geometry/select.h"

/* Groups are halved down to this size. Before reading facilities, they are halved while they have
 * more than so many around them, besides a few times k. */
enum { SMALL_GROUP = 14, MANY_FACILITIES = 4096 };

/* Covers the roundings in a sum of a few distances. */
#define SAFETY (1 + 0x1p-44)

typedef struct group {
    weighted_user *users;
    size_t count;
    box bounds;
    vec centre;
    double radius;
    fixed_weight weight;
} group;

void influence_counter_release(influence_counter *self)
{
    frontier_release(&self->unread);
    for (size_t depth = 0; depth <= MAX_HALVINGS; depth++)
        mem_free(self->lists[depth].coordinates);
    mem_free(self->ranked.items);
    mem_free(self->tied.items);
}

static hl_status list_reserve(facility_list *self, size_t wanted)
{
    if (wanted + LANE_SLACK <= self->capacity)
        return HL_OK;
    const size_t capacity = (2 * wanted + 256) / 8 * 8;
    double *memory = mem_zeroed(6 * capacity, sizeof *memory);
    if (!memory)
        return HL_NO_MEMORY;
    for (size_t column = 0; self->count > 0 && column < 5; column++)
        memcpy(memory + column * capacity, self->coordinates + column * self->capacity,
               self->count * sizeof *memory);
    mem_free(self->coordinates);
    *self = (facility_list){memory,
                            memory + 3 * capacity,
                            (void *)(memory + 4 * capacity),
                            (void *)(memory + 5 * capacity),
                            self->count,
                            capacity};
    return HL_OK;
}

static void list_append(facility_list *self, vec at, uint64_t number)
{
    double *x = self->coordinates + self->count;
    x[0] = at.x;
    x[self->capacity] = at.y;
    x[2 * self->capacity] = at.z;
    self->numbers[self->count++] = number;
}

static vec list_at(const facility_list *self, size_t i)
{
    const double *x = self->coordinates + i;
    return (vec){x[0], x[self->capacity], x[2 * self->capacity]};
}

/* In the plane the third column stays zero. */
static hl_status list_copy_chosen(facility_list *self, const facility_list *source, size_t count,
                                  unsigned dims)
{
    self->count = 0;
    TRY(list_reserve(self, count));
    self->count = count;
    /* Copies, which the loop's stores cannot be taken to change. */
    const facility_list from = *source, to = *self;
    for (size_t i = 0; i < count; i++) {
        const uint32_t entry = from.chosen[i];
        to.coordinates[i] = from.coordinates[entry];
        to.coordinates[to.capacity + i] = from.coordinates[from.capacity + entry];
        to.numbers[i] = from.numbers[entry];
    }
    for (size_t i = 0; dims == 3 && i < count; i++)
        to.coordinates[2 * to.capacity + i] = from.coordinates[2 * from.capacity + from.chosen[i]];
    return HL_OK;
}

static double measure(const influence_counter *self, const facility_list *list, vec from)
{
    const box_columns points = {list->coordinates, list->coordinates, list->capacity, list->count,
                                self->facilities.tree->layout.dims};
    return self->kernels->distances(&points, from, list->distances);
}

/* Puts the entries within a bound in list->chosen, and their distances, padded, in self->ranked. */
static hl_status shortlist(influence_counter *self, const facility_list *list, double bound)
{
    const size_t near = self->ranked.count =
        self->kernels->select_up_to(list->distances, list->count, bound, list->chosen);
    TRY(ARRAY_RESERVE(self->ranked, near + LANE_SLACK));
    double *ranked = self->ranked.items;
    for (size_t i = 0; i < near; i++)
        ranked[i] = list->distances[list->chosen[i]];
    for (size_t i = 0; i < 8; i++)
        ranked[near + i] = INFINITY;
    return HL_OK;
}

/* Of a measured list with at least k entries. It leaves a shortlist, which has all that rounding
 * may have put after the k-th; self->ranked keeps its order only if it is of few. */
static hl_status kth_distance2(influence_counter *self, const facility_list *list, size_t k,
                               double *kth2)
{
    const kernel_set *kernels = self->kernels;
    /* For a small k, twice the usual distance nearly always has enough, and few. */
    const double generous = 1.8 * self->usual2;
    *kth2 = INFINITY;
    if (3 * k <= kernels->few) {
        TRY(shortlist(self, list, generous));
        if (self->ranked.count <= kernels->few)
            *kth2 = kernels->kth_of_few(self->ranked.items, self->ranked.count, k);
    }
    if (!(*kth2 * SURELY_ABOVE <= generous && *kth2 < INFINITY)) {
        const double bound =
            2 * k > list->count
                ? INFINITY
                : select_bound(kernels, list->distances, list->count, k, 1.25 * self->usual2);
        TRY(shortlist(self, list, bound * SURELY_ABOVE));
        const size_t near = self->ranked.count;
        if (near < k)
            return FAIL(HL_DAMAGED, "a coordinate is not a number; restore a backup");
        *kth2 = near <= kernels->few ? kernels->kth_of_few(self->ranked.items, near, k)
                                     : select_value(self->ranked.items, near, k - 1);
        self->usual2 = *kth2;
    }
    self->usual2 += (*kth2 - self->usual2) / 4;
    return HL_OK;
}

static void credit(const influence_counter *self, uint64_t number, const group *users)
{
    self->book->counts[number] += self->sign * (int64_t)users->count;
    if (self->book->weights)
        self->book->weights[number] += self->sign * users->weight;
}

/* The straight distance within which the facilities lie that count for a user, given that of its
 * k-th. */
static double influence_reach(const influence_rules *rules, double kth)
{
    if (rules->factor == 1)
        return kth;
    return kth * rules->factor * (rules->metric == HL_SPHERE ? arc_stretch(kth * kth) : 1);
}

static double group_reach2(const influence_counter *self, const group *users, double kth2)
{
    const double reach =
        (influence_reach(self->rules, sqrt(kth2) + users->radius) + users->radius) * SAFETY;
    return reach * reach;
}

typedef struct exact_order {
    const facility_list *list;
    vec from;
} exact_order;

static int compare_entries(const void *a, const void *b, void *context)
{
    const exact_order *order = context;
    return compare_distances(order->from, list_at(order->list, *(const uint32_t *)a),
                             list_at(order->list, *(const uint32_t *)b));
}

/* The numbers are looked up first, so that no load waits for the address of a store. */
static void credit_shortlisted(const influence_counter *self, const facility_list *list,
                               const uint32_t *positions, size_t count, const group *users)
{
    uint64_t numbers[count];
    for (size_t i = 0; i < count; i++)
        numbers[i] = list->numbers[list->chosen[positions[i]]];
    int64_t *counts = self->book->counts;
    const int64_t gain = self->sign * (int64_t)users->count;
    for (size_t i = 0; i < count; i++)
        counts[numbers[i]] += gain;
    for (size_t i = 0; self->book->weights && i < count; i++)
        self->book->weights[numbers[i]] += self->sign * users->weight;
}

static hl_status credit_nearest(influence_counter *self, const group *user,
                                const facility_list *list, size_t k)
{
    double kth2;
    size_t credited = 0;
    (void)measure(self, list, user->centre);
    TRY(kth_distance2(self, list, k, &kth2));
    const size_t near = self->ranked.count;
    TRY(ARRAY_RESERVE(self->tied, near + LANE_SLACK));
    if (near <= self->kernels->few &&
        self->kernels->select_up_to(self->ranked.items, near, kth2 * SURELY_ABOVE,
                                    self->tied.items) == k) {
        credit_shortlisted(self, list, self->tied.items, k, user); /* no tie with the k-th */
        return HL_OK;
    }
    uint32_t *tied = self->tied.items, *sure = list->chosen;
    size_t tied_count = 0;
    for (size_t i = 0; i < near; i++) {
        const uint32_t entry = tied[tied_count] = sure[credited] = list->chosen[i];
        const int order = sure_order(list->distances[entry], kth2);
        credited += order < 0;
        tied_count += order == 0;
    }
    for (size_t i = 0; i < credited; i++)
        credit(self, list->numbers[sure[i]], user);
    exact_order order = {list, user->centre};
    if (credited + tied_count > k)
        qsort_r(tied, tied_count, sizeof *tied, compare_entries, &order);
    for (size_t i = 0; i < tied_count &&
                       (credited + i < k || compare_entries(tied + i - 1, tied + i, &order) == 0);
         i++)
        credit(self, list->numbers[tied[i]], user);
    return HL_OK;
}

static void credit_by_factor(const influence_counter *self, const group *user,
                             const facility_list *list)
{
    const influence_rules *rules = self->rules;
    const double least2 = measure(self, list, user->centre);
    const size_t near = self->kernels->select_up_to(list->distances, list->count,
                                                    group_reach2(self, user, least2), list->chosen);
    vec nearest = list_at(list, near > 0 ? list->chosen[0] : 0);
    for (size_t i = 1; i < near; i++) {
        const uint32_t entry = list->chosen[i];
        if (list->distances[entry] <= least2 * SURELY_ABOVE &&
            compare_distances(user->centre, list_at(list, entry), nearest) < 0)
            nearest = list_at(list, entry);
    }
    for (size_t i = 0; i < near; i++)
        if (!metric_prunes(rules->metric, user->centre, nearest, rules->factor,
                           list_at(list, list->chosen[i])))
            credit(self, list->numbers[list->chosen[i]], user);
}

/* The group's users are all at one place. */
static hl_status credit_place(influence_counter *self, const group *user, const facility_list *list,
                              size_t k)
{
    if (self->rules->factor == 1)
        return credit_nearest(self, user, list, k);
    credit_by_factor(self, user, list);
    return HL_OK;
}

static group group_of(weighted_user *users, size_t count)
{
    group out = {users, count, .bounds = {users[0].at, users[0].at}};
    for (size_t i = 0; i < count; i++) {
        out.bounds = box_including(out.bounds, users[i].at);
        out.weight += users[i].weight;
    }
    out.centre = vec_times(vec_plus(out.bounds.lo, out.bounds.hi), 0.5);
    out.radius = sqrt(box_maxdist2(out.bounds, out.centre)) * SAFETY;
    return out;
}

/* Across the longest side. Both halves have users, since the group is more than one place. */
static void halve(const group *whole, group halves[2])
{
    const vec axis = box_longest_axis(whole->bounds);
    const double middle = vec_dot(whole->centre, axis), lowest = vec_dot(whole->bounds.lo, axis);
    size_t front = 0;
    for (size_t i = 0; i < whole->count; i++) {
        const weighted_user user = whole->users[i];
        const double along = vec_dot(user.at, axis);
        whole->users[i] = whole->users[front];
        whole->users[front] = user;
        front += (along < middle) | (along == lowest);
    }
    front = MAX(1, MIN(front, whole->count - 1));
    halves[0] = group_of(whole->users, front);
    halves[1] = group_of(whole->users + front, whole->count - front);
}

/* Credits the chosen entries that are nearer than a bound, and leaves the others chosen. */
static size_t credit_within(const influence_counter *self, const group *users,
                            const facility_list *list, size_t count, double bound2)
{
    size_t left = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t entry = list->chosen[i];
        if (list->distances[entry] < bound2)
            credit(self, list->numbers[entry], users);
        else
            list->chosen[left++] = entry;
    }
    return left;
}

/* Credits what influences the whole group, and lists what may influence a part; *k is what is left.
 */
static hl_status narrow(influence_counter *self, const group *users, const facility_list *outer,
                        facility_list *inner, size_t *k)
{
    double kth2 = measure(self, outer, users->centre);
    if (*k > 1)
        TRY(kth_distance2(self, outer, *k, &kth2));
    const double sure =
        self->rules->factor == 1 ? greater(sqrt(kth2) / SAFETY - 2 * users->radius, 0) : 0;
    size_t near = self->kernels->select_up_to(outer->distances, outer->count,
                                              group_reach2(self, users, kth2), outer->chosen);
    if (sure > 0) {
        const size_t undecided = credit_within(self, users, outer, near, sure * sure);
        *k -= near - undecided;
        near = undecided;
    }
    return list_copy_chosen(inner, outer, near, self->facilities.tree->layout.dims);
}

static bool is_one_place(const facility_list *list)
{
    size_t same = 1;
    while (same < list->count && vec_equal(list_at(list, same), list_at(list, 0)))
        same++;
    return same >= list->count;
}

static hl_status credit_group(influence_counter *self, const group *users, size_t depth, size_t k)
{
    facility_list *list = &self->lists[depth + 1];
    if (self->lists[depth].count <= k)
        list = &self->lists[depth];
    else if (users->radius == 0)
        return credit_place(self, users, &self->lists[depth], k);
    else
        TRY(narrow(self, users, &self->lists[depth], list, &k));
    if (list->count <= k || is_one_place(list)) {
        for (size_t i = 0; i < list->count; i++)
            credit(self, list->numbers[i], users);
        return HL_OK;
    }
    if ((users->count > SMALL_GROUP || list->count > MANY_FACILITIES) && depth + 1 < MAX_HALVINGS) {
        group halves[2];
        halve(users, halves);
        TRY(credit_group(self, &halves[0], depth + 1, k));
        return credit_group(self, &halves[1], depth + 1, k);
    }
    group user = {.count = 1};
    for (size_t i = 0; i < users->count; i++) {
        user.centre = users->users[i].at;
        user.weight = users->users[i].weight;
        TRY(credit_place(self, &user, list, k));
    }
    return HL_OK;
}

static hl_status list_leaf(influence_counter *self, const node *leaf, vec centre, double reach2)
{
    facility_list *list = &self->lists[0];
    const size_t count = leaf->boxes.count;
    const uint64_t first = self->rules->first_number[leaf->page];
    if (first + count > self->rules->facility_count)
        return PAGE_DAMAGED(leaf->page, "it has more points than its parent says");
    TRY(list_reserve(list, list->count + count));
    (void)self->kernels->distances(&leaf->boxes, centre, list->distances);
    const size_t near = self->kernels->select_up_to(list->distances, count, reach2, list->chosen);
    for (size_t i = 0; i < near; i++)
        list_append(list, node_position(leaf, list->chosen[i]), first + list->chosen[i]);
    self->facilities.pages->counters->points_accessed += count;
    return HL_OK;
}

/* Lists all that can matter to the group, unless that is so much that its halves would do better.
 */
static hl_status gather(influence_counter *self, const group *users, bool *listed)
{
    const influence_rules *rules = self->rules;
    facility_list *list = &self->lists[0];
    frontier *unread = &self->unread;
    double kth2 = INFINITY, reach2 = INFINITY;
    list->count = 0;
    *listed = false;
    TRY(frontier_start(unread, &self->facilities, users->centre, false));
    while (unread->mindist2 < INFINITY && unread->mindist2 <= reach2) {
        const frontier_entry entry = frontier_nearest(unread);
        node opened;
        TRY(frontier_open(unread, entry, &opened));
        if (opened.level > 0)
            continue;
        TRY(list_leaf(self, &opened, users->centre, reach2));
        frontier_take(unread, entry, INFINITY);
        if (isinf(kth2) && list->count >= rules->k) {
            (void)measure(self, list, users->centre);
            TRY(kth_distance2(self, list, rules->k, &kth2));
            reach2 = group_reach2(self, users, kth2);
        }
        if (list->count > MANY_FACILITIES + 4 * rules->k &&
            16 * users->radius * users->radius > kth2)
            return HL_OK;
    }
    *listed = true;
    self->site_mattered |= distance2(users->centre, rules->site) <= reach2;
    TRY(list_reserve(list, list->count + 1));
    if (self->with_site)
        list_append(list, rules->site, rules->facility_count);
    return HL_OK;
}

static hl_status credit_from_tree(influence_counter *self, const group *users)
{
    bool listed;
    TRY(gather(self, users, &listed));
    if (listed)
        return credit_group(self, users, 0, self->rules->k);
    group halves[2];
    halve(users, halves);
    TRY(credit_from_tree(self, &halves[0]));
    return credit_from_tree(self, &halves[1]);
}

hl_status credit_users(influence_counter *self, weighted_user *users, size_t count)
{
    const group all = group_of(users, count);
    self->kernels = kernels_chosen();
    return credit_from_tree(self, &all);
}
