#include "query/knn/ties.h"

#include "base/heap.h"
#include "base/index_map.h"
#include "database/lookup.h"
#include "rstar/walk.h"

/* Tuning: the costs of an entry of the id index and of fetching a point by its key, where a key in
 * a pile's leaf costs 1. */
enum { ID_ENTRY_COST = 3, FETCH_COST = 100 };

void tie_break_release(tie_break *self)
{
    mem_free(self->contenders.items);
    mem_free(self->least.items);
    mem_free(self->piled_keys.items);
}

/* The contenders before first are nearer than those from first to end, which tie. */
typedef struct tied_run {
    size_t first, end;
    uint64_t nearer, tied; /* their numbers of points */
} tied_run;

static void swap_contenders(contender *a, contender *b)
{
    const contender swapped = *a;
    *a = *b;
    *b = swapped;
}

/* Partitions the contenders from run->first to end around the distance of a pivot. */
static void partition(contender *all, vec q, vec pivot, size_t end, tied_run *run)
{
    run->tied = 0;
    for (run->end = run->first; run->end < end;) {
        contender *next = &all[run->end];
        const int order =
            vec_equal(next->point.at, pivot) ? 0 : compare_distances(q, next->point.at, pivot);
        if (order > 0) {
            swap_contenders(next, &all[--end]);
            continue;
        }
        *(order < 0 ? &run->nearer : &run->tied) += next->count;
        if (order < 0)
            swap_contenders(next, &all[run->first++]);
        run->end++;
    }
}

/* A weighted quickselect for the wanted-th point. The run is empty if there are too few. */
static tied_run find_tied_run(tie_break *self, vec q, uint64_t wanted)
{
    contender *all = self->contenders.items;
    tied_run settled = {0};
    for (size_t end = self->contenders.count; settled.first < end;) {
        tied_run run = settled;
        /* A scrambled pivot, since points along a line or a circle come in order. */
        const size_t pivot = run.first + (end * 2654435761U + run.first) % (end - run.first);
        partition(all, q, all[pivot].point.at, end, &run);
        if (run.nearer >= wanted)
            end = run.first;
        else if (run.nearer + run.tied >= wanted)
            return run;
        else
            settled = (tied_run){run.end, run.end, run.nearer + run.tied, 0};
    }
    return settled;
}

static bool has_greater_key(stored_point a, stored_point b)
{
    return a.key > b.key;
}

DEFINE_HEAP(key_heap, stored_point, has_greater_key)

/* The search for the least keys among the tied points. */
typedef struct key_search {
    tie_break *ties;
    search *owner;
    size_t wanted;
    index_map leaves;    /* of the piles */
    uint64_t ids_to_try; /* before the id index is given up */
} key_search;

static bool is_among_least(const key_search *self, int64_t key)
{
    return self->ties->least.count < self->wanted || key < self->ties->least.items[0].key;
}

static void keep(const key_search *self, stored_point point)
{
    tie_break *ties = self->ties;
    if (ties->least.count == self->wanted)
        (void)key_heap_pop(ties->least.items, &ties->least.count);
    key_heap_push(ties->least.items, &ties->least.count, point);
}

static hl_status offer_leaf(void *context, const node *leaf)
{
    for (size_t i = 0; i < leaf->boxes.count; i++)
        if (is_among_least(context, leaf->keys[i]))
            keep(context, node_point(leaf, i));
    return HL_OK;
}

static hl_status note_page(void *context, page_id page)
{
    index_map *leaves = &((key_search *)context)->leaves;
    return index_map_get(leaves, page) == NO_INDEX ? index_map_add(leaves, page, 0) : HL_OK;
}

static hl_status walk_piles(key_search *self, tied_run run, const tree_visitor *visitor)
{
    for (size_t i = run.first; i < run.end; i++) {
        const contender *pile = &self->ties->contenders.items[i];
        if (pile->page != NO_PAGE)
            TRY(subtree_walk(&self->owner->facilities, pile->page, pile->level, visitor));
    }
    return HL_OK;
}

static hl_status try_id(void *context, btree_entry entry)
{
    key_search *self = context;
    if (!is_among_least(self, entry.key) || --self->ids_to_try == 0)
        return HL_STOPPED;
    if (index_map_get(&self->leaves, (int64_t)entry.value) != NO_INDEX)
        TRY(ARRAY_PUSH(self->ties->piled_keys, entry.key));
    return self->ties->piled_keys.count == self->wanted ? HL_STOPPED : HL_OK;
}

/* The id index lists each key's leaf in order of the keys, so the first that lead into the piles
 * are their least. Leaves ids_to_try at 0 if it gave up. */
static hl_status offer_by_ids(key_search *self, tied_run run)
{
    pager *pages = self->owner->facilities.pages;
    const hl_layer *layer = self->owner->query->layer;
    self->ties->piled_keys.count = 0;
    TRY(walk_piles(self, run, &(tree_visitor){.page = note_page, .context = self}));
    const hl_status status =
        btree_walk(pages, &layer->ids, HL_ROLE_IDS, &(btree_visitor){try_id, NULL, self});
    if (status != HL_OK && status != HL_STOPPED)
        return status;
    for (size_t i = 0; self->ids_to_try > 0 && i < self->ties->piled_keys.count; i++) {
        const int64_t key = self->ties->piled_keys.items[i];
        node leaf;
        size_t slot;
        if (!is_among_least(self, key))
            break;
        const hl_status located = locate_key(pages, layer, key, &leaf, &slot);
        if (located == HL_NOT_FOUND)
            return FAIL(HL_DAMAGED, "the id index is out of order; restore a backup");
        TRY(located);
        search_counters(self->owner)->points_accessed++;
        keep(self, node_point(&leaf, slot));
    }
    return HL_OK;
}

static hl_status offer_piles(key_search *self, tied_run run, uint64_t piled)
{
    /* This many ids come before the last one wanted, if ids have nothing to do with places. */
    const double expected =
        (double)self->wanted * (double)self->owner->facilities.tree->root.points / (double)piled;
    if (ID_ENTRY_COST * expected + FETCH_COST * (double)self->wanted < (double)piled) {
        self->ids_to_try = (uint64_t)lesser(8 * expected, (double)piled) + 1;
        const hl_status status = offer_by_ids(self, run);
        mem_free(self->leaves.slots);
        if (status != HL_OK || self->ids_to_try > 0)
            return status;
    }
    return walk_piles(self, run, &(tree_visitor){.leaf = offer_leaf, .context = self});
}

static hl_status add_least_keys(tie_break *self, search *owner, tied_run run, size_t wanted)
{
    key_search keys = {self, owner, .wanted = wanted};
    uint64_t piled = 0;
    self->least.count = 0;
    TRY(ARRAY_RESERVE(self->least, wanted));
    for (size_t i = run.first; i < run.end; i++) {
        const contender *next = &self->contenders.items[i];
        if (next->page != NO_PAGE)
            piled += next->count;
        else if (is_among_least(&keys, next->point.key))
            keep(&keys, next->point);
    }
    if (piled > 0)
        TRY(offer_piles(&keys, run, piled));
    for (size_t i = 0; i < self->least.count; i++)
        TRY(answer_add(owner, &self->least.items[i]));
    return HL_OK;
}

hl_status tie_break_answer(tie_break *self, search *owner, uint64_t wanted)
{
    const tied_run run = find_tied_run(self, owner->q, wanted);
    const uint64_t total = run.nearer + run.tied;
    const bool takes_all = owner->query->ties || total <= wanted;
    search_counters(owner)->candidates += self->contenders.count;
    if (owner->query->count_only) {
        owner->count = (takes_all ? total : wanted) - (owner->skips_site && total > 0);
        return HL_OK;
    }
    for (size_t i = 0; i < (takes_all ? run.end : run.first); i++) {
        const contender *next = &self->contenders.items[i];
        const subtree pile = {
            {next->point.at, next->point.at}, next->count, next->page, next->level};
        TRY(next->page == NO_PAGE ? answer_add(owner, &next->point)
                                  : answer_add_subtree(owner, &owner->facilities, &pile));
    }
    if (!takes_all)
        TRY(add_least_keys(self, owner, run, wanted - run.nearer));
    /* There is one too many if the site was not among the least keys at its own position. */
    return answer_keep_nearest(owner, owner->query->k);
}
