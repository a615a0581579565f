#include "tools/lab/curve.h"

#include "base/heap.h"
#include "base/memory.h"
#include "tools/cli/failure.h"

#include <stdlib.h>

static int by_value(const void *left, const void *right)
{
    const uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

/* Fills in next_use. After sorting by page and then time, a page's requests are adjacent. */
static bool link_uses(miss_curve *curve, const trace_request *requests)
{
    uint64_t *uses = calloc(curve->length + 1, sizeof *uses);
    if (!uses)
        return REFUSE_MEMORY();
    for (size_t time = 0; time < curve->length; time++)
        uses[time] = (uint64_t)requests[time].page << 32 | time;
    qsort(uses, curve->length, sizeof *uses, by_value);
    for (size_t i = 1; i < curve->length; i++) {
        const uint32_t earlier = (uint32_t)uses[i - 1], later = (uint32_t)uses[i];
        if (requests[earlier].page == requests[later].page &&
            requests[earlier].emptyings == requests[later].emptyings)
            curve->next_use[earlier] = later;
    }
    free(uses);
    return true;
}

/* A Fenwick tree over the times, which marks those whose page has been requested again since. */
static void mark_repeated(uint32_t *tree, size_t length, size_t time)
{
    for (size_t at = time + 1; at <= length; at += at & -at)
        tree[at]++;
}

static size_t repeated_before(const uint32_t *tree, size_t time)
{
    size_t count = 0;
    for (size_t at = time; at > 0; at &= at - 1)
        count += tree[at];
    return count;
}

/* A request's stack distance is the number of different pages since the last request for its page,
 * itself included. LRU has the page if and only if the pool is at least that large. */
static bool count_distances(miss_curve *curve)
{
    const size_t length = curve->length;
    uint32_t *tree = calloc(length + 1, 2 * sizeof *tree);
    if (!tree)
        return REFUSE_MEMORY();
    uint32_t *after_last_use = tree + length + 1;
    uint64_t *at_distance = curve->lru_reads;
    for (size_t time = 0, repeated = 0; time < length; time++) {
        if (curve->next_use[time])
            after_last_use[curve->next_use[time]] = (uint32_t)time + 1;
        if (!after_last_use[time])
            continue;
        const size_t last = after_last_use[time] - 1;
        const size_t distance = time - last - (repeated - repeated_before(tree, last));
        mark_repeated(tree, length, last);
        repeated++;
        if (time >= curve->first_counted) {
            at_distance[distance]++;
            curve->working_set = MAX(distance, curve->working_set);
        }
    }
    free(tree);
    curve->lru_reads[0] = curve->requests;
    for (size_t pages = 1; pages <= curve->working_set; pages++)
        curve->lru_reads[pages] = curve->lru_reads[pages - 1] - at_distance[pages];
    return true;
}

bool curve_make(miss_curve *curve, const trace_part *part)
{
    const size_t length = part->requests.size / sizeof(trace_request);
    *curve = (miss_curve){.requests = length - part->first_counted,
                          .length = length,
                          .first_counted = part->first_counted};
    if (length >= UINT32_MAX)
        return REFUSE("a part of the trace has over 4 billion requests; trace fewer queries");
    curve->lru_reads = calloc(length + 1, sizeof *curve->lru_reads);
    curve->next_use = calloc(length + 1, sizeof *curve->next_use);
    curve->heap = calloc(length + 1, sizeof *curve->heap);
    curve->held = calloc(length + 1, sizeof *curve->held);
    if (part->requests.failed || !curve->lru_reads || !curve->next_use || !curve->heap ||
        !curve->held)
        return REFUSE_MEMORY();
    return link_uses(curve, (const void *)part->requests.data) && count_distances(curve);
}

void curve_free(miss_curve *curve)
{
    free(curve->lru_reads);
    free(curve->next_use);
    free(curve->heap);
    free(curve->held);
    *curve = (miss_curve){0};
}

uint64_t curve_lru(const miss_curve *curve, uint64_t pages)
{
    return curve->lru_reads[MIN(pages, curve->working_set)];
}

#define IS_LATER(a, b) ((a) > (b))
DEFINE_HEAP(latest, uint32_t, IS_LATER)

/* Belady's rule evicts the page that is needed last. A cached page is identified by the time of its
 * next use, and held[time] is true while it is cached. Times that have passed stay in the heap, but
 * sort below all future ones. Reads cost nothing during the warm-up, so no page is kept for a
 * request of the warm-up. */
uint64_t curve_optimum(miss_curve *curve, uint64_t pages)
{
    if (pages >= curve->working_set)
        return curve_lru(curve, pages);
    memset(curve->held, 0, curve->length * sizeof *curve->held);
    uint64_t reads = 0, kept = 0;
    size_t heap_size = 0;
    for (size_t time = 0; time < curve->length; time++) {
        if (curve->held[time])
            kept--;
        else
            reads += time >= curve->first_counted;
        if (kept == pages) {
            curve->held[latest_pop(curve->heap, &heap_size)] = false;
            kept--;
        }
        const uint32_t next = curve->next_use[time];
        if (next && next >= curve->first_counted) {
            latest_push(curve->heap, &heap_size, next);
            curve->held[next] = true;
            kept++;
        }
    }
    return reads;
}
