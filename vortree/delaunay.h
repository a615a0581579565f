/* The Delaunay triangulation of distinct locations, by Bowyer and Watson's insertion. */
#ifndef VORTREE_DELAUNAY_H
#define VORTREE_DELAUNAY_H

#include "base/memory.h"
#include "base/progress.h"
#include "geometry/vec.h"
#include "storage/block_cache.h"

/* The corner at infinity. A site on the hull has it among its neighbours. */
#define OUTSIDE UINT32_MAX

enum { MAX_DELAUNAY_SITES = 1 << 29 };

/* A ring is held whole, so a workspace must have so many bytes for each neighbour of a site. */
enum { RING_BYTES_PER_NEIGHBOUR = 100 };

typedef struct site_location {
    double x, y;
} site_location;

static inline vec location_vec(site_location at)
{
    return (vec){at.x, at.y, 0};
}

/* Edge 4t + i runs from corner i of triangle t to the next, counter-clockwise. */
typedef struct triangle {
    uint32_t corners[3], twins[3];
} triangle;

typedef ARRAY(uint32_t) index_list;

typedef struct delaunay {
    const site_location *locations; /* NULL if they are in a block cache */
    uint32_t count;
    bool collinear;
    cached_array sites;     /* the locations, which are the caller's */
    cached_array triangles; /* unless collinear */
    cached_array edge_of;   /* an edge that leaves each site; on a line, its position in chain */
    cached_array chain;
} delaunay;

/* Builds in memory. Fastest if locations that are near in the array are near in space. Each takes
 * 52 bytes and one step of progress. The result is to be released even after a failure. */
hl_status delaunay_build(delaunay *self, const site_location *locations, size_t count,
                         job_progress *progress);

/* The same, but keeps the triangulation where the locations are: in their block cache, if they have
 * one. Beside that it takes at most half of the workspace, and may refuse as ring_too_long does. */
hl_status delaunay_build_beside(delaunay *self, const cached_array *locations, size_t count,
                                workspace space, job_progress *progress);
void delaunay_release(delaunay *self);

/* A site's neighbours, counter-clockwise. On a line they are next, OUTSIDE, previous, OUTSIDE, or
 * half of that at an end; a lone site has none. */
hl_status delaunay_ring(const delaunay *self, uint32_t site, index_list *ring);

/* Puts the length of every site's ring, as a uint32_t, in an array of zeros. */
hl_status delaunay_degrees(const delaunay *self, const cached_array *degrees,
                           job_progress *progress);

/* HL_INVALID, saying what memory is enough for a ring of so many neighbours. */
hl_status ring_too_long(size_t neighbours);

#endif
