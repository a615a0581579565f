/* Equal partitions of the plane around q, each cut off by a bounding arc: the unpruned area of six
 * and slice. Partition p lies counter-clockwise from the angle 2 pi p / count.
 *
 * An offset from q is rounded by 2^-53 on each axis, which turns it by no more than that. With a
 * few ulps from atan2, sin and cos, every computed direction is within 2^-46 radians of the true
 * one. So a point may lie that far outside the partition it is given, and an arc must hold for the
 * partition widened by as much. ANGLE_SLACK covers this, and the 2^-50 of a length, many times
 * over. No square of an offset (1e-66 to 1e31) underflows or overflows. */
#ifndef QUERY_RKNN_PARTITIONS_H
#define QUERY_RKNN_PARTITIONS_H

#include "query/rknn/shortlist.h"

#define ANGLE_SLACK 0x1p-40

typedef struct partitions {
    vec q;
    unsigned count;
    double widest; /* of the arcs */
    double *arcs;  /* radii; every point of the partition beyond its arc is out */
} partitions;

/* The partitions first, first + 1, ..., going round. */
typedef struct partition_span {
    unsigned first, count;
} partition_span;

/* Nothing is pruned yet. arcs has room for count radii. */
partitions partitions_around(vec q, unsigned count, double *arcs);

/* After arcs have shrunk. */
void partitions_find_widest(partitions *self);

unsigned partition_of(const partitions *self, vec point);

/* Whether the box may reach into a partition nearer than this multiple of its arc. */
bool partitions_reach(const partitions *self, box bounds, double multiple);

unpruned_area partitions_area(const partitions *self);

#endif
