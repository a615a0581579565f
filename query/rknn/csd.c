/* Conic section discriminance (Ye, 2020), Algorithms 1 and 2. A verified candidate, which the paper
 * calls a determine point, decides those in its ellipse or beyond its hyperbola without a query of
 * their own.
 *
 * The lemmas need only that the distance to the k-th facility is 1-Lipschitz in the location, so
 * they hold for users as they do for facilities. */
#include "query/rknn/rknn.h"
#include "query/rknn/segments.h"

/* Needed for correctness: covers the rounding on both sides of a conic test. See README.md. */
#define CONIC_SLACK (1 + 0x1p-45)

static hl_status ignore_site(void *context, const queued_site *met)
{
    (void)context;
    (void)met;
    return HL_OK;
}

static bool determines(const graph_candidate *known, const graph_candidate *open)
{
    const double apart = sqrt(distance2(known->site.at, open->site.at));
    if (known->in_answer)
        return (open->distance + apart) * CONIC_SLACK <= known->radius; /* Lemma 5 */
    return open->distance > (known->radius + apart) * CONIC_SLACK;      /* Lemma 6 */
}

/* Tries the determine points of the candidate's Voronoi neighbours. */
static hl_status match(graph_search *graph, graph_candidate *open)
{
    const graph_candidate *all = graph->candidates.items;
    site_ring *ring = &graph->walk.ring;
    TRY(site_read(graph->walk.pages, open->site.ref, &open->site, ring));
    for (size_t i = 0; i < ring->count && open->determiner == 0; i++) {
        const site_mark *mark = marks_find(&graph->walk.marks, ring->items[i]);
        const uint32_t determiner =
            mark && mark->candidate ? all[mark->candidate - 1].determiner : 0;
        if (determiner != 0 && determines(&all[determiner - 1], open)) {
            open->determiner = determiner;
            open->in_answer = all[determiner - 1].in_answer;
        }
    }
    return HL_OK;
}

static hl_status verify(graph_search *graph, size_t position, double q_radius)
{
    graph_candidate *open = &graph->candidates.items[position];
    open->in_answer = 2 * open->distance * CONIC_SLACK <= q_radius; /* Lemma 7 */
    if (!open->in_answer) {
        site_mark *mark;
        TRY(marks_get(&graph->walk.marks, open->site.ref, &mark));
        mark->candidate = (uint32_t)position + 1;
        TRY(match(graph, open));
        if (open->determiner == 0) {
            open->determiner = (uint32_t)position + 1;
            TRY(graph_verify(graph, open));
        }
    }
    return open->in_answer ? answer_add_site(graph->owner, &graph->owner->users, &open->site)
                           : HL_OK;
}

hl_status rknn_csd(search *owner)
{
    graph_search *graph;
    TRY(graph_search_start(owner, &graph));
    if (!graph)
        return HL_OK;
    double kth2;
    TRY(outward_nearest(&graph->walk, owner->q, graph->start.ref, owner->limit, INFINITY,
                        ignore_site, NULL, &kth2));
    const double q_radius = sqrt(kth2);
    const size_t count = graph->candidates.count;
    /* Starts at the edge of q's kNN region, where candidates are hardest to decide, and goes
     * inwards, then outwards.
     */
    size_t inside = 0;
    while (inside < count && graph->candidates.items[inside].distance <= q_radius)
        inside++;
    for (size_t i = inside; i-- > 0;)
        TRY(verify(graph, i, q_radius));
    for (size_t i = inside; i < count; i++)
        TRY(verify(graph, i, q_radius));
    return HL_OK;
}
