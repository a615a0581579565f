/* Finds the facilities nearest to the site, or those that prune a corner and are nearest to it, in
 * a layer's pages or in its kd-tree. */
#ifndef QUERY_ZONE_PROBE_H
#define QUERY_ZONE_PROBE_H

#include "query/join/kd_tree.h"
#include "query/zone/level.h"
#include "rstar/node.h"

/* Some or all of the facilities at one location. */
typedef struct probe_hit {
    double power; /* its squared distance from the centre, less that of q */
    vec at;
    uint64_t weight;
} probe_hit;

typedef struct probe_branch {
    double power; /* at most that of any facility below */
    page_id page;
} probe_branch;

/* A zeroed structure needs only its first three members set. */
typedef struct probe {
    const tree_view *pages;
    const kd_tree *memory; /* NULL: the pages are read */
    const rival_set *rivals;

    ARRAY(probe_hit) hits; /* all that have a power up to the bound */
    double bound;
    bool cut_short;            /* the bound was lowered, as there were more hits than wanted */
    uint64_t looked, accessed; /* running counts: of points and boxes, and of points */

    const level_corner *corner;
    vec centre; /* from q */
    double radius;
    size_t wanted, room;
    ARRAY(double) powers;
    ARRAY(probe_branch) branches;
} probe;

/* Each finds the `wanted` nearest hits, and those that tie. No hit is at q. */
hl_status probe_site(probe *self, size_t wanted, double within2);
hl_status probe_corner(probe *self, const level_corner *corner, size_t wanted);
void probe_release(probe *self);

#endif
