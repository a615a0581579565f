/* The unpruned area as InfZone and FINCH keep it: the intersections of the bisectors so far, each
 * with a counter of the facilities that prune it. Those that reach k are dropped. */
#ifndef QUERY_ZONE_ARRANGEMENT_H
#define QUERY_ZONE_ARRANGEMENT_H

#include "query/zone/bisectors.h"
#include "rstar/node.h"

enum { ZONE_LARGEST_K = 1024, COUNTER_BATCH = 16 };

typedef struct intersection {
    double x, y;      /* from q, rounded */
    uint32_t a, b;    /* two bisectors through it; q and their facilities turn left */
    uint32_t counter; /* the facilities strictly closer than q */
    uint32_t ties;    /* those as close as q */
} intersection;

/* A facility f prunes the point (x, y) from q if u x + v y > 1. */
typedef struct pruner {
    vec facility;
    double u, v, margin;
} pruner;

/* A zeroed structure is ready for use. Its memory is reused from one search to the next. */
typedef struct arrangement {
    vec q;
    uint32_t k;
    ARRAY(bisector) bisectors;
    ARRAY(intersection) convex; /* the possibly convex vertices (Lemma 8); never empty */
    double r_min2, r_max2;      /* rounded */

    ARRAY(intersection) active; /* their counters are up to date */
    ARRAY(intersection) deep;   /* too far inside to reach the boundary within this batch */
    pruner batch[COUNTER_BATCH];
    size_t batched;
    double nearest_foot2; /* least squared distance to a boundary point midway to a facility */
    uint64_t steps;       /* the work done so far; a caller may add its own */
    ARRAY(crossing) crossings;
    ARRAY(double) parameters;
    ARRAY(uint64_t) sort_words;
} arrangement;

/* Starts from a rectangle a little larger than the universe and q. */
hl_status arrangement_start(arrangement *self, vec q, uint32_t k, box universe);
void arrangement_release(arrangement *self);

/* Prunes by a facility that is not at q. Facilities must come nearest first.
 * HL_UNSUPPORTED: the limit on the work for one zone is reached. */
hl_status arrangement_add(arrangement *self, const stored_point *facility);

/* Whether the facility prunes a convex vertex (Lemma 6). Exact. */
bool arrangement_is_cut_by(const arrangement *self, vec facility);

/* Returns false only if no facility in the box can prune a convex vertex. */
bool arrangement_may_be_cut_from(const arrangement *self, box bounds);

#endif
