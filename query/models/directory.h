/* Estimates from a tree's inner entries, assuming that each leaf's points are uniform in its
 * box. No leaf is read. */
#ifndef QUERY_MODELS_DIRECTORY_H
#define QUERY_MODELS_DIRECTORY_H

#include "rstar/node.h"

typedef struct disc {
    vec centre;
    double radius;
} disc;

/* Estimates the number of points in the disc. */
hl_status directory_count(const tree_view *view, disc within, double *points);

/* Finds the least radius, up to `longest`, at which the disc centred on from + radius * along is
 * expected to hold `points` points. `along` may be zero. */
hl_status directory_radius(const tree_view *view, vec from, vec along, double points,
                           double longest, double *radius);

/* Counts the root and the nodes whose boxes meet the region. */
hl_status directory_nodes(const tree_view *view, bool (*meets)(const void *region, box bounds),
                          const void *region, double *nodes);

#endif
