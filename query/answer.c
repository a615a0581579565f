/* Collects a query's points, and puts them in their exact order. */
#include <stdlib.h>

#include "base/radix.h"
#include "query/search.h"
#include "rstar/walk.h"

typedef struct rank {
    uint64_t distance2; /* the bits of a double that is not negative, which sort as it does */
    uint64_t point;
} rank;

struct answer {
    ARRAY(stored_point) points;
    ARRAY(rank) ranks; /* and as many again, for sorting */
    ARRAY(hl_match) matches;
    bool ranked;
};

static void release_answer(void *scratch)
{
    answer *self = scratch;
    mem_free(self->points.items);
    mem_free(self->ranks.items);
    mem_free(self->matches.items);
}

static const scratch_kind answer_kind = {sizeof(answer), release_answer};

hl_status answer_start(search *self)
{
    self->rows = reader_scratch(self->reader, &answer_kind);
    if (!self->rows)
        return HL_NO_MEMORY;
    self->rows->points.count = 0;
    self->rows->ranked = false;
    return HL_OK;
}

hl_status answer_add(search *self, const stored_point *point)
{
    if (search_is_site(self, point->key))
        return HL_OK;
    self->count++;
    return self->counts_only ? HL_OK : ARRAY_PUSH(self->rows->points, *point);
}

bool answer_count_subtree(search *self, const subtree *whole)
{
    if (!self->counts_only || (self->skips_site && box_contains(whole->bounds, self->q)))
        return false;
    self->count += whole->count;
    return true;
}

static bool must_enter(void *context, const node *inner, size_t i)
{
    const subtree child = node_subtree(inner, i);
    return !answer_count_subtree(context, &child);
}

static hl_status add_leaf(void *context, const node *leaf)
{
    for (size_t i = 0; i < leaf->boxes.count; i++) {
        const stored_point point = node_point(leaf, i);
        TRY(answer_add(context, &point));
    }
    return HL_OK;
}

hl_status answer_add_subtree(search *self, const tree_view *view, const subtree *whole)
{
    if (answer_count_subtree(self, whole))
        return HL_OK;
    return subtree_walk(view, whole->page, whole->level,
                        &(tree_visitor){.enter = must_enter, .leaf = add_leaf, .context = self});
}

static double rank_distance2(rank entry)
{
    double value;
    memcpy(&value, &entry.distance2, sizeof value);
    return value;
}

static int compare_ranks(const void *a, const void *b, void *context)
{
    const search *self = context;
    const stored_point *points = self->rows->points.items;
    const stored_point *first = &points[((const rank *)a)->point];
    const stored_point *second = &points[((const rank *)b)->point];
    const int order = compare_distances(self->q, first->at, second->at);
    return order != 0 ? order : (first->key > second->key) - (first->key < second->key);
}

/* By rounded distance, and then exactly within each run that rounding may have mixed up. */
static hl_status rank_points(search *self)
{
    answer *rows = self->rows;
    const size_t count = rows->points.count;
    if (rows->ranked || count == 0)
        return HL_OK;
    TRY(ARRAY_RESERVE(rows->ranks, 2 * count));
    rank *ranks = rows->ranks.items;
    for (size_t i = 0; i < count; i++) {
        const double value = distance2(rows->points.items[i].at, self->q);
        memcpy(&ranks[i].distance2, &value, sizeof value);
        ranks[i].point = i;
    }
    radix_sort((uint64_t *)ranks, (uint64_t *)(ranks + count), count, 2);
    for (size_t first = 0, end = 1; first < count; first = end++) {
        while (end < count &&
               sure_order(rank_distance2(ranks[end]), rank_distance2(ranks[end - 1])) == 0)
            end++;
        if (end - first > 1)
            qsort_r(ranks + first, end - first, sizeof *ranks, compare_ranks, self);
    }
    rows->ranked = true;
    return HL_OK;
}

static const stored_point *ranked_point(const answer *rows, size_t position)
{
    return &rows->points.items[rows->ranks.items[position].point];
}

hl_status answer_keep_nearest(search *self, uint64_t k)
{
    if (self->count <= k)
        return HL_OK;
    TRY(rank_points(self));
    const vec last = ranked_point(self->rows, k - 1)->at;
    uint64_t kept = k;
    while (self->query->ties && kept < self->count &&
           compare_distances(self->q, ranked_point(self->rows, kept)->at, last) == 0)
        kept++;
    self->count = kept;
    return HL_OK;
}

hl_status answer_finish(search *self, hl_result *result)
{
    answer *rows = self->rows;
    *result = (hl_result){self->count, NULL, {self->site.key, self->site.x, self->site.y}};
    if (self->query->count_only)
        return HL_OK;
    TRY(rank_points(self));
    TRY(ARRAY_RESERVE(rows->matches, self->count + 1));
    for (size_t i = 0; i < self->count; i++) {
        const stored_point *point = ranked_point(rows, i);
        rows->matches.items[i] = (hl_match){point->key, point->x, point->y,
                                            metric_distance(self->metric, point->at, self->q)};
    }
    result->rows = rows->matches.items;
    return HL_OK;
}
