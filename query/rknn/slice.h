/* SLICE (Yang, Cheema, Lin and Zhang): what its pruning hands to its verification. */
#ifndef QUERY_RKNN_SLICE_H
#define QUERY_RKNN_SLICE_H

#include "query/rknn/partitions.h"

/* A record for radix_sort. */
typedef struct sig_entry {
    uint64_t lower_arc; /* as word_of_double */
    uint64_t facility;  /* in slice.facilities */
} sig_entry;

typedef struct slice_partition {
    /* The smallest upper arcs, up to the limit; a max-heap once there are that many. */
    ARRAY(double) upper_arcs;
    ARRAY(sig_entry) sig_list;
    /* The list's x and then its y, in order of lower arc. Empty until a candidate needs them. */
    ARRAY(double) columns;
} slice_partition;

typedef struct slice {
    browser queue;
    shortlist candidates;
    partitions around;
    double arcs[HL_MAX_PARTITIONS];
    vec edges[HL_MAX_PARTITIONS + 1]; /* unit vectors: partition p lies from edge p to edge p + 1 */
    slice_partition parts[HL_MAX_PARTITIONS];
    ARRAY(vec) facilities; /* those that are in some list */
    ARRAY(vec) tied;       /* facilities at the distance of the last one popped */
    ARRAY(sig_entry) spare;
} slice;

/* Algorithm 1. In a monochromatic query it also lists the facilities that may be candidates. */
hl_status slice_prune(slice *self, const search *owner, unsigned partition_count);

#endif
