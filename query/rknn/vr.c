/* VR-RkNN (Sharifzadeh and Shahabi): every candidate of the six segments gets a kNN query. */
#include "query/rknn/rknn.h"
#include "query/rknn/segments.h"

hl_status rknn_vr(search *owner)
{
    graph_search *graph;
    TRY(graph_search_start(owner, &graph));
    for (size_t i = 0; graph && i < graph->candidates.count; i++) {
        graph_candidate *candidate = &graph->candidates.items[i];
        candidate->in_answer = candidate->distance == 0;
        if (!candidate->in_answer)
            TRY(graph_verify(graph, candidate));
        if (candidate->in_answer)
            TRY(answer_add_site(owner, &owner->users, &candidate->site));
    }
    return HL_OK;
}
