#include "query/join/candidates.h"

#include <string.h>

#include "geometry/select.h"

enum { CLASSES = 32 };

hl_status list_reserve(candidate_list *self, size_t wanted)
{
    if (wanted + LANE_SLACK <= self->capacity)
        return HL_OK;
    /* An odd number of cache lines, so that the columns do not compete for one set. */
    const size_t capacity = (2 * wanted + 256) / 16 * 16 + 8;
    double *memory = mem_zeroed(5 * capacity, sizeof *memory);
    if (!memory)
        return HL_NO_MEMORY;
    for (size_t column = 0; self->count > 0 && column < 5; column++)
        memcpy(memory + column * capacity, self->coordinates + column * self->capacity,
               self->count * sizeof *memory);
    mem_free(self->coordinates);
    uint32_t *locations = (void *)(memory + 4 * capacity);
    *self = (candidate_list){
        memory, memory + 3 * capacity, locations, locations + capacity, self->count, capacity};
    return HL_OK;
}

void list_release(candidate_list *self)
{
    mem_free(self->coordinates);
    *self = (candidate_list){0};
}

hl_status list_copy_chosen(candidate_list *self, const candidate_list *source, size_t count)
{
    if (self != source) {
        self->count = 0;
        TRY(list_reserve(self, count));
    }
    /* Copies, which the loop's stores cannot be taken to change. */
    const candidate_list from = *source, to = *self;
    for (size_t i = 0; i < count; i++) {
        const uint32_t entry = from.chosen[i];
        list_put(&to, i, list_at(&from, entry), from.locations[entry]);
        to.distances[i] = from.distances[entry];
    }
    self->count = count;
    return HL_OK;
}

static void pad(double *values, size_t count)
{
    for (size_t i = 0; i < 8; i++)
        values[count + i] = INFINITY;
}

/* The k-th least of the first count of the cursor's values, which it reorders. */
static double kth_value(const kd_cursor *cursor, size_t count, size_t k)
{
    double *values = cursor->values.items;
    pad(values, count);
    return count <= cursor->kernels->few ? cursor->kernels->kth_of_few(values, count, k)
                                         : select_value(values, count, k - 1);
}

/* Of the first count chosen entries. */
static uint64_t facilities_within(const kd_tree *tree, const candidate_list *list, size_t count,
                                  double bound2)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t entry = list->chosen[i];
        sum += (uint64_t)(list->distances[entry] <= bound2) *
               kd_multiplicity(tree, list->locations[entry]);
    }
    return sum;
}

/* Searches the ranks of the chosen locations for the first that has k facilities within it. */
static double weighted_kth(const kd_cursor *cursor, const candidate_list *list, size_t count,
                           uint64_t k, double kth2)
{
    size_t low = 0, high = MIN(k, count);
    for (size_t rank = high - 1; low + 1 < high; rank = (low + high) / 2) {
        const double value = kth_value(cursor, count, rank);
        if (facilities_within(cursor->tree, list, count, value) < k) {
            low = rank;
        } else {
            high = rank;
            kth2 = value;
        }
    }
    return kth2;
}

/* A bound that k entries of a long list are within, and seldom many more: the k-th among the least
 * of each residue class. */
static double kth_of_classes(const kd_cursor *cursor, const candidate_list *list, size_t k)
{
    double *least = cursor->values.items;
    const double *restrict distances = list->distances;
    const size_t classes = k <= CLASSES / 3 ? CLASSES / 2 : CLASSES;
    memcpy(least, distances, CLASSES * sizeof *least);
    for (size_t first = classes; first + CLASSES / 2 <= list->count; first += CLASSES / 2) {
        double *restrict block = least + first % classes;
        for (size_t i = 0; i < CLASSES / 2; i++)
            block[i] = lesser(block[i], distances[first + i]);
    }
    return kth_value(cursor, classes, k);
}

hl_status list_kth(kd_cursor *cursor, const candidate_list *list, uint64_t k, double *kth2)
{
    const kd_tree *tree = cursor->tree;
    *kth2 = INFINITY;
    if (list->count < k && !kd_has_duplicates(tree))
        return HL_OK;
    pad(list->distances, list->count);
    if (k == 1) {
        size_t position;
        *kth2 = cursor->kernels->least(list->distances, list->count, &position);
        return HL_OK;
    }
    TRY(ARRAY_RESERVE(cursor->values, list->count + LANE_SLACK));
    const double bound2 = list->count > CLASSES + CLASSES / 2 && k <= CLASSES
                              ? kth_of_classes(cursor, list, k)
                              : DBL_MAX;
    const size_t count =
        cursor->kernels->select_up_to(list->distances, list->count, bound2, list->chosen);
    for (size_t i = 0; i < count; i++)
        cursor->values.items[i] = list->distances[list->chosen[i]];
    if (count == 0)
        return HL_OK;
    const double last2 = kth_value(cursor, count, MIN(k, count));
    const uint64_t within =
        kd_has_duplicates(tree) ? facilities_within(tree, list, count, last2) : k;
    if (within >= k)
        *kth2 = within > k ? weighted_kth(cursor, list, count, k, last2) : last2;
    return HL_OK;
}

typedef struct nearest_walk {
    kd_cursor *cursor;
    candidate_list *list;
    vec from;
    uint64_t k;
    double kth2, bound2;
    size_t settled; /* the list's length when the bound was last drawn in */
} nearest_walk;

static hl_status tighten(nearest_walk *self)
{
    candidate_list *list = self->list;
    TRY(list_kth(self->cursor, list, self->k, &self->kth2));
    self->bound2 = lesser(self->bound2, self->kth2 * (1 + DISTANCE_SLACK));
    if (self->kth2 < INFINITY)
        TRY(list_copy_chosen(list, list,
                             self->cursor->kernels->select_up_to(list->distances, list->count,
                                                                 self->bound2, list->chosen)));
    self->settled = list->count;
    return HL_OK;
}

static hl_status take_nearest(nearest_walk *self, uint32_t first, size_t count)
{
    candidate_list *list = self->list;
    const numbered_point *locations = self->cursor->tree->locations + first;
    double distances[KD_BUCKET + LANE_SLACK];
    uint32_t chosen[KD_BUCKET + LANE_SLACK];
    for (size_t i = 0; i < count; i++)
        distances[i] = distance2(locations[i].at, self->from);
    pad(distances, count);
    self->cursor->counters->points_accessed += count;
    const size_t near = self->cursor->kernels->select_up_to(distances, count,
                                                            lesser(self->bound2, DBL_MAX), chosen);
    TRY(list_reserve(list, list->count + near));
    const candidate_list to = *list;
    for (size_t i = 0; i < near; i++) {
        list_put(&to, to.count + i, locations[chosen[i]].at, first + chosen[i]);
        to.distances[to.count + i] = distances[chosen[i]];
    }
    list->count += near;
    /* Until the list has grown by much, a selection would not pay. */
    return list->count > self->settled + self->settled * (self->kth2 < INFINITY ? 4 : 1) / 4
               ? tighten(self)
               : HL_OK;
}

static hl_status walk_nearest(nearest_walk *self, const wide_node *wide)
{
    const kd_tree *tree = self->cursor->tree;
    const kernel_set *kernels = self->cursor->kernels;
    double mindist2[WIDE_CHILDREN + LANE_SLACK];
    (void)kernels->distances(
        &(box_columns){wide->lo[0], wide->hi[0], WIDE_CHILDREN, wide->count, tree->dims},
        self->from, mindist2);
    if (wide->capsules != 0)
        kernels->capsule_distances(&tree->wide_capsules.items[wide->capsules - 1], self->from,
                                   tree->dims, mindist2);
    for (size_t i; kernels->least(mindist2, WIDE_CHILDREN, &i) <= lesser(self->bound2, DBL_MAX);) {
        mindist2[i] = INFINITY;
        TRY(wide->sizes[i] > 0 ? take_nearest(self, wide->targets[i], wide->sizes[i])
                               : walk_nearest(self, &tree->wide_nodes.items[wide->targets[i]]));
    }
    return HL_OK;
}

hl_status gather_nearest(kd_cursor *cursor, vec from, uint64_t k, double limit2,
                         candidate_list *list, double *kth2)
{
    nearest_walk walk = {cursor, list, from, k, INFINITY, limit2 * (1 + DISTANCE_SLACK), 0};
    list->count = 0;
    TRY(list_reserve(list, 1));
    if (cursor->tree->nodes.count > 0)
        TRY(walk_nearest(&walk, cursor->tree->wide_nodes.items));
    if (list->count > walk.settled)
        TRY(tighten(&walk));
    *kth2 = walk.kth2;
    return HL_OK;
}

/* Either a ball of users or a box of them. */
typedef struct range_walk {
    kd_cursor *cursor;
    candidate_list *list;
    size_t most;
    const user_ball *ball;
    box around;
    double bound2;
} range_walk;

/* Takes the locations within bound2 of the walk's box. False once there are too many. */
static bool take_range(const range_walk *self, const kd_node *leaf, double bound2)
{
    const candidate_list list = *self->list;
    const numbered_point *locations = self->cursor->tree->locations;
    const box around = self->around;
    size_t count = list.count;
    for (uint32_t i = leaf->first, end = i + leaf->count; i < end; i++) {
        list_put(&list, count, locations[i].at, i);
        count += box_mindist2(around, locations[i].at) <= bound2;
    }
    self->list->count = count;
    self->cursor->counters->points_accessed += leaf->count;
    return count <= self->most;
}

static bool walk_ball(const range_walk *self, const kd_node *node)
{
    const kd_tree *tree = self->cursor->tree;
    const double bound2 = lesser(
        self->bound2, ball_outer2(self->ball, boxes_maxdist2(node->bounds, self->ball->nearest)));
    if (kd_mindist2(tree, node, self->ball->centre) > bound2)
        return true;
    if (node->second_child == 0)
        return take_range(self, node, bound2);
    return walk_ball(self, node + 1) && walk_ball(self, tree->nodes.items + node->second_child);
}

static bool walk_box(const range_walk *self, const kd_node *node)
{
    if (boxes_mindist2(node->bounds, self->around) > self->bound2)
        return true;
    if (node->second_child == 0)
        return take_range(self, node, self->bound2);
    return walk_box(self, node + 1) &&
           walk_box(self, self->cursor->tree->nodes.items + node->second_child);
}

static hl_status gather_range(const range_walk *walk, bool *complete)
{
    const kd_tree *tree = walk->cursor->tree;
    walk->list->count = 0;
    TRY(list_reserve(walk->list, MIN(walk->most, tree->location_count) + KD_BUCKET));
    *complete =
        tree->nodes.count == 0 || (walk->ball ? walk_ball : walk_box)(walk, tree->nodes.items);
    return HL_OK;
}

hl_status gather_for_ball(kd_cursor *cursor, const user_ball *users, double limit2, size_t most,
                          candidate_list *list, bool *complete)
{
    const box centre = {users->centre, users->centre};
    return gather_range(
        &(range_walk){cursor, list, most, users, centre, limit2 * (1 + DISTANCE_SLACK)}, complete);
}

hl_status gather_around_box(kd_cursor *cursor, box users, double bound2, size_t most,
                            candidate_list *list, bool *complete)
{
    return gather_range(&(range_walk){cursor, list, most, NULL, users, bound2}, complete);
}
