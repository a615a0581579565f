/* A whole layer of facilities, or a caller's array of them, in memory. */
#ifndef QUERY_JOIN_FACILITIES_H
#define QUERY_JOIN_FACILITIES_H

#include "query/join/kd_tree.h"
#include "rstar/node.h"

/* Four words, so that they can be sorted by key. */
typedef struct listed_facility {
    uint64_t key_word; /* as from word_of_integer */
    uint32_t number, location;
    double x, y;
} listed_facility;

/* About what a facility takes while the index is built. */
enum { BYTES_PER_INDEXED_FACILITY = 112 };

/* All zero is closed. It is to be closed even after a failure. */
typedef struct facility_index {
    kd_tree tree;
    listed_facility *listed; /* by number: in the order of the leaves, or of the array */
    size_t count;
} facility_index;

/* Each of these lists the facilities for kd_tree_build, and gives progress a step for each.
 * first_number, which may be NULL, gets the number of each leaf's first point at the leaf's page.
 */
hl_status facilities_read(facility_index *self, const tree_view *layer, uint32_t *first_number,
                          job_progress *progress);
hl_status facilities_copy(facility_index *self, hl_metric metric, const double *xy, size_t count,
                          job_progress *progress);

void facilities_close(facility_index *self);

/* metric_admit for a point of an array, with its position in the message. */
hl_status admit_array_point(hl_metric metric, const double *xy, size_t position, const char *what,
                            hl_point *point);

#endif
