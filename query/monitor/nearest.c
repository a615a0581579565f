#include "query/monitor/nearest.h"

#include <string.h>

#include "query/join/facilities.h"

/* Tuning. On even data a search stays within its allowance of leaves. Reading the layer into memory
 * costs about as much as wasting a few times its points. A candidate, which is sorted, costs
 * as much as many points that are only measured. */
enum { ALLOWED_LEAVES = 4, POINTS_PER_CANDIDATE = 32, WASTE_PER_FACILITY = 4 };

/* A layer is read into memory only if it is small, or in proportion to the users there. */
enum { SMALL_LAYER = 1 << 21, FACILITIES_PER_USER = 4 };

/* Enough for k on either side of a query, as a rule. */
enum { NEIGHBOURS_PER_K = 3, SPARE_NEIGHBOURS = 8, MAX_NEIGHBOURS = 1024 };

void finder_release(nearest_finder *self)
{
    kd_tree_close(&self->locations);
    list_release(&self->list);
    mem_free(self->cursor.values.items);
}

static hl_counters *search_phase_counters(const hl_monitor *owner)
{
    return &owner->facilities.reader->phases[HL_PHASE_SEARCH];
}

static hl_status read_into_memory(nearest_finder *self, hl_monitor *owner)
{
    facility_index index = {0};
    job_progress unwatched = {0};
    const size_t bytes = owner->layer->tree.root.points * sizeof(numbered_point);
    hl_status status = facilities_read(&index, &owner->facilities.facilities, NULL, &unwatched);
    if (status == HL_OK) {
        numbered_point *scratch = mem_reserve(bytes);
        status = scratch ? kd_tree_build(&index.tree, scratch, &unwatched) : HL_NO_MEMORY;
        mem_release(scratch, bytes);
    }
    if (status == HL_OK) {
        /* Only the tree is kept. The index needs its size to free the rest. */
        self->locations = index.tree;
        index.tree = (kd_tree){.point_count = index.tree.point_count};
        self->cursor = (kd_cursor){&self->locations, kernels_chosen(),
                                   .counters = search_phase_counters(owner)};
    }
    facilities_close(&index);
    return status;
}

static uint64_t work_so_far(const hl_monitor *owner)
{
    const hl_counters *counted = search_phase_counters(owner);
    return counted->points_accessed + POINTS_PER_CANDIDATE * counted->candidates;
}

static hl_status charge(nearest_finder *self, hl_monitor *owner, uint64_t points)
{
    const rtree *tree = &owner->layer->tree;
    const uint64_t allowance =
        ALLOWED_LEAVES * (uint64_t)tree->layout.leaf_capacity +
        (ALLOWED_LEAVES + POINTS_PER_CANDIDATE) * (owner->facilities.limit + 1);
    self->waste = MAX(self->waste + points, allowance) - allowance;
    return self->waste > WASTE_PER_FACILITY * tree->root.points &&
                   tree->root.points <= SMALL_LAYER + FACILITIES_PER_USER * owner->users.count
               ? read_into_memory(self, owner)
               : HL_OK;
}

static hl_status search_layer(nearest_finder *self, hl_monitor *owner, double x, double y, vec at,
                              nearest_facilities *found)
{
    const hl_metric metric = owner->facilities.metric;
    const uint64_t k = owner->facilities.limit, before = work_so_far(owner);
    const bool with_next = owner->options.safe_zones && owner->layer->tree.root.points > k;
    const hl_match *rows;
    TRY(monitor_nearest(owner, x, y, k + with_next, &rows));
    const vec kth = {rows[k - 1].x, rows[k - 1].y, 0};
    double spread2 = 0;
    for (uint64_t i = 0; i + 1 < k; i++)
        spread2 = greater(spread2, distance2(kth, (vec){rows[i].x, rows[i].y, 0}));
    const hl_match *last = &rows[k - 1 + with_next];
    const vec position = metric_position(metric, kth.x, kth.y);
    *found = (nearest_facilities){
        position, straight_at_most(metric, sqrt(spread2)),
        sqrt(distance2(at, with_next ? (vec){last->x, last->y, 0} : position))};
    if (k == owner->layer->tree.root.points)
        found->next = INFINITY;
    return charge(self, owner, work_so_far(owner) - before);
}

/* Selects the k-th nearest facility exactly from the list's first count chosen entries. */
static vec select_exactly(const nearest_finder *self, vec from, size_t count, uint64_t k)
{
    const candidate_list *list = &self->list;
    uint32_t *entries = list->chosen;
    while (count > 1) {
        const vec pivot = list_at(list, entries[count / 2]);
        size_t nearer = 0, farther = count;
        uint64_t before = 0, level = 0;
        for (size_t i = 0; i < farther;) {
            const uint32_t entry = entries[i],
                           facilities = kd_multiplicity(&self->locations, list->locations[entry]);
            const int order = compare_distances(from, list_at(list, entry), pivot);
            if (order > 0) {
                entries[i] = entries[--farther];
                entries[farther] = entry;
            } else if (order < 0) {
                entries[i++] = entries[nearer];
                entries[nearer++] = entry;
                before += facilities;
            } else {
                i++;
                level += facilities;
            }
        }
        if (k <= before) {
            count = nearer;
        } else if (k <= before + level) {
            return pivot;
        } else {
            k -= before + level;
            entries += farther;
            count -= farther;
        }
    }
    return list_at(list, entries[0]);
}

static hl_status search_memory(nearest_finder *self, const hl_monitor *owner, vec at, double most,
                               nearest_facilities *found)
{
    candidate_list *list = &self->list;
    uint64_t k = owner->facilities.limit;
    double kth2, spread2 = 0;
    TRY(gather_nearest(&self->cursor, at, k, most * most, list, &kth2));
    size_t doubtful = 0;
    for (uint32_t i = 0; i < list->count; i++)
        if (list->distances[i] < kth2 * (1 - DISTANCE_SLACK))
            k -= kd_multiplicity(&self->locations, list->locations[i]);
        else
            list->chosen[doubtful++] = i;
    const vec kth = select_exactly(self, at, doubtful, k);
    for (size_t i = 0; i < list->count; i++)
        spread2 = greater(spread2, distance2(kth, list_at(list, i)));
    double next2 = kth2;
    const uint64_t level = kd_multiplicity(&self->locations, list->locations[list->chosen[0]]);
    if (doubtful == 1 && (owner->options.safe_zones || level > 1))
        TRY(gather_nearest(&self->cursor, at, owner->facilities.limit - k + level + 1, INFINITY,
                           list, &next2));
    *found = (nearest_facilities){kth, sqrt(spread2), sqrt(next2)};
    return HL_OK;
}

static hl_status list_neighbours(nearest_finder *self, vec q, size_t wanted,
                                 query_neighbours *neighbours)
{
    const candidate_list *list = &self->list;
    double kth2;
    /* The facilities at the query's own location beat it nowhere. */
    TRY(gather_nearest(&self->cursor, q, 1, INFINITY, &self->list, &kth2));
    const uint64_t own = kd_multiplicity(&self->locations, list->locations[0]);
    TRY(gather_nearest(&self->cursor, q, own + wanted, INFINITY, &self->list, &kth2));
    for (size_t i = 0; i < MIN(list->count, 2 * wanted); i++)
        TRY(ARRAY_PUSH(*neighbours, self->locations.locations[list->locations[i]]));
    return HL_OK;
}

hl_status finder_neighbours_prune(nearest_finder *self, const hl_monitor *owner,
                                  query_neighbours *neighbours, vec q, vec user, bool *pruned)
{
    const search *rules = &owner->facilities;
    const uint64_t wanted = NEIGHBOURS_PER_K * rules->limit + SPARE_NEIGHBOURS;
    if (neighbours->count == 0 && wanted <= MAX_NEIGHBOURS)
        TRY(list_neighbours(self, q, wanted, neighbours));
    /* A facility that prunes by chords does so by arcs too. */
    const double inner2 = distance2(user, q) / (rules->factor * rules->factor) * SURELY_BELOW;
    uint64_t pruners = 0;
    for (size_t i = 0; i < neighbours->count; i++)
        pruners += (uint64_t)(distance2(user, neighbours->items[i].at) < inner2) *
                   neighbours->items[i].spare;
    self->cursor.counters->points_accessed += neighbours->count;
    *pruned = pruners >= rules->limit;
    return HL_OK;
}

static size_t hash_of_place(double x, double y)
{
    const uint64_t golden = UINT64_C(0x9e3779b97f4a7c15);
    uint64_t a, b;
    memcpy(&a, &x, sizeof a);
    memcpy(&b, &y, sizeof b);
    const uint64_t mixed = (a ^ a >> 32) * golden + b;
    return (mixed ^ mixed >> 32) * golden >> (64 - RECENT_SEARCH_BITS);
}

hl_status finder_search(nearest_finder *self, hl_monitor *owner, double x, double y, vec at,
                        double most, nearest_facilities *found)
{
    recent_search *recent = &self->recent[hash_of_place(x, y)];
    if (recent->used && recent->x == x && recent->y == y) {
        *found = recent->found;
        return HL_OK;
    }
    self->searches++;
    TRY(finder_is_in_memory(self) ? search_memory(self, owner, at, most, found)
                                  : search_layer(self, owner, x, y, at, found));
    *recent = (recent_search){x, y, *found, true};
    return HL_OK;
}
