/* The Delaunay triangulation of distinct locations, in memory, by Bowyer and Watson's insertion. */
#ifndef VORTREE_DELAUNAY_H
#define VORTREE_DELAUNAY_H

#include "base/memory.h"
#include "base/progress.h"
#include "geometry/vec.h"

/* The corner at infinity. A site on the hull has it among its neighbours. */
#define OUTSIDE UINT32_MAX

enum { MAX_DELAUNAY_SITES = 1 << 29 };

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
    const site_location *locations;
    uint32_t count;
    triangle *triangles; /* NULL if the locations lie on a line */
    uint32_t *edge_of;   /* an edge that leaves each site; on a line, its position in chain */
    uint32_t *chain;
} delaunay;

/* Fastest if locations that are near in the array are near in space. Each location takes 52 bytes
 * and one step of progress. The result is to be released even after a failure. */
hl_status delaunay_build(delaunay *self, const site_location *locations, size_t count,
                         job_progress *progress);
void delaunay_release(delaunay *self);

/* A site's neighbours, counter-clockwise. On a line they are next, OUTSIDE, previous, OUTSIDE, or
 * half of that at an end; a lone site has none. */
hl_status delaunay_ring(const delaunay *self, uint32_t site, index_list *ring);

/* The length of every site's ring. */
void delaunay_degrees(const delaunay *self, uint32_t *degrees);

#endif
