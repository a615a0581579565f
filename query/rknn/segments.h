/* What VR-RkNN and conic verification share: candidates from six segments over the Delaunay graph,
 * and the kNN query that verifies one. */
#ifndef QUERY_RKNN_SEGMENTS_H
#define QUERY_RKNN_SEGMENTS_H

#include "query/rknn/partitions.h"
#include "query/voronoi/expansion.h"

enum { SEGMENTS = 6 };

typedef struct graph_candidate {
    double distance; /* from q */
    unsigned segment;
    voronoi_site site;
    /* For conic verification: */
    double radius; /* of a determine point: the distance to its k-th nearest facility */
    /* The candidate that decided this one, counted from 1. A determine point names itself. */
    uint32_t determiner;
    bool in_answer;
} graph_candidate;

typedef struct graph_search {
    search *owner;
    outward_walk walk;
    site_list neighbours;
    site_ring seeds;
    ARRAY(queued_site) deferred; /* met beyond their own segment's arc */
    double arcs[SEGMENTS];
    partitions segments;
    voronoi_site start;                /* the facilities' site nearest to q */
    ARRAY(graph_candidate) candidates; /* nearest first */
} graph_search;

/* Finds the candidates and enters the verification phase. *out is NULL if the answer is complete
 * already, because k is above the number of facilities or there are no users. */
hl_status graph_search_start(search *owner, graph_search **out);

/* Lemma 4, by a kNN query: sets the candidate's radius and, exactly, in_answer. */
hl_status graph_verify(graph_search *self, graph_candidate *candidate);

#endif
