/* How far a Voronoi cell reaches from its site: the RANN paper's maxdist.
 *
 * Cells at the hull are unbounded and those near it very long, so the stored reach is that of the
 * cell's part within the diagram's frame, a box just around the layer. It says nothing of users
 * outside the frame. A leaf holds the reach for one point of each site, and 0 for the others there;
 * an inner entry holds the greatest below it, MaxMaxDist. */
#ifndef VORTREE_CELL_H
#define VORTREE_CELL_H

#include <string.h>

#include "vortree/sites.h"

/* The top bits of a double, rounded up: within 1/32, in the same order, and never 0. */
static inline uint16_t maxdist_encode(double reach)
{
    uint64_t bits;
    memcpy(&bits, &reach, sizeof bits);
    return (uint16_t)((bits >> 47) + 1);
}

static inline double maxdist_decode(uint16_t code)
{
    const uint64_t bits = (uint64_t)code << 47;
    double reach;
    memcpy(&reach, &bits, sizeof reach);
    return reach;
}

/* Both are rounded outwards. The extent of a cell that misses the window has x0 > x1. */
typedef struct cell_bounds {
    double reach;
    hl_box extent;
} cell_bounds;

/* Bounds the part of a site's cell that lies within a window. ring is as sites_read gives it. */
cell_bounds cell_measure(vec centre, const voronoi_site *ring, size_t count, hl_box window);

/* The frame for a tree that is not empty: its box, with a margin of a few times the points'
 * spacing. */
hl_box frame_around(const rtree *tree);

#endif
