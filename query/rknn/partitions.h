/* Equal partitions of the plane around q, each cut off by a bounding arc: the unpruned area of six
 * and slice. Partition p lies counter-clockwise from the angle 2 pi p / count. */
#ifndef QUERY_RKNN_PARTITIONS_H
#define QUERY_RKNN_PARTITIONS_H

#include "query/rknn/shortlist.h"

/* Needed for correctness. A computed direction is within 2^-46 radians of the true one, so an arc
 * must hold for its partition widened by that much. See README.md. */
#define ANGLE_SLACK 0x1p-40

typedef struct partitions {
    vec q;
    unsigned count;
    double widest; /* of the arcs */
    double *arcs;  /* radii; every point of the partition beyond its arc is out */
} partitions;

/* Nothing is pruned yet. arcs has room for count radii. */
partitions partitions_around(vec q, unsigned count, double *arcs);

/* Updates widest after arcs have shrunk. */
void partitions_find_widest(partitions *self);

unsigned partition_of(const partitions *self, vec point);

/* Whether the box may meet some partition within this multiple of its arc. */
bool partitions_may_meet(const partitions *self, box bounds, double multiple);

unpruned_area partitions_area(const partitions *self);

#endif
