/* The areas that `standard` prunes, and the trimming of boxes by them. All on the plane. */
#ifndef QUERY_RANN_AREA_H
#define QUERY_RANN_AREA_H

#include "geometry/pruning_circle.h"
#include "query/search.h"

/* The intersection of the pruning circles of a segment's two ends. A facility anywhere on the
 * segment prunes it (Lemma 3). For a single facility the ends coincide (Lemma 1). It is convex. */
typedef struct pruned_area {
    box bounds; /* only to skip the area early */
    vec ends[2];
    unsigned end_count;
} pruned_area;

/* False if the area is known to be empty. */
bool area_of_segment(const search *owner, vec a, vec b, pruned_area *area);

/* Shrinks a box, or a point, towards the bounds of its part outside the area. False if there is no
 * such part. No location outside the area is ever cut off. */
bool area_trim(const search *owner, const pruned_area *area, box *entry);

/* PruneEntry: trims by each of the chosen areas, the last first. False once nothing is left. */
bool prune_entry(const search *owner, const pruned_area *areas, const size_t *chosen, size_t count,
                 box *entry);

#endif
