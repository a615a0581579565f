/* What a tree's inner entries say of the points, taking those of a leaf for spread evenly over its
 * box. No leaf is read. */
#ifndef QUERY_MODELS_DIRECTORY_H
#define QUERY_MODELS_DIRECTORY_H

#include "rstar/node.h"

typedef struct disc {
    vec centre;
    double radius;
} disc;

/* How many points to expect in the disc. */
hl_status directory_mass(const tree_view *view, disc within, double *points);

/* The least radius, up to longest, at which the disc centred on from + radius * along is expected
 * to hold so many points. along may be zero. */
hl_status directory_radius(const tree_view *view, vec from, vec along, double points,
                           double longest, double *radius);

/* How many nodes a walk reads that enters the root, and each box that meets says it does. */
hl_status directory_nodes(const tree_view *view, bool (*meets)(const void *region, box bounds),
                          const void *region, double *nodes);

#endif
