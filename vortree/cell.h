/* The greatest distance from a site to its Voronoi cell's boundary: the RANN paper's maxdist.
 *
 * Cells at the hull are unbounded and those near it very long, so the stored maxdist is that of the
 * cell's part within the diagram's frame, a box just around the layer. It says nothing of users
 * outside the frame. A leaf holds the maxdist for one point of each site, and 0 for the others
 * there; an inner entry holds the greatest below it, MaxMaxDist. */
#ifndef VORTREE_CELL_H
#define VORTREE_CELL_H

#include <string.h>

#include "vortree/sites.h"

/* Keeps the top bits of a double, rounded up by at most 1/32. Codes keep the order of values, and
 * are never 0. */
static inline uint16_t maxdist_encode(double maxdist)
{
    uint64_t bits;
    memcpy(&bits, &maxdist, sizeof bits);
    return (uint16_t)((bits >> 47) + 1);
}

static inline double maxdist_decode(uint16_t code)
{
    const uint64_t bits = (uint64_t)code << 47;
    double maxdist;
    memcpy(&maxdist, &bits, sizeof maxdist);
    return maxdist;
}

/* Both are rounded outwards. The extent of a cell that misses the window has x0 > x1. */
typedef struct cell_bounds {
    double maxdist;
    hl_box extent;
} cell_bounds;

/* Bounds the part of a site's cell that lies within a window. ring is as sites_read gives it. */
cell_bounds cell_measure(vec centre, const voronoi_site *ring, size_t count, hl_box window);

/* The frame for a tree that is not empty: its box, with a margin of a few times the points'
 * spacing. */
hl_box frame_around(const rtree *tree);

#endif
