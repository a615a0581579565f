/* Valid polygons from a closed curve within a box, however rounding has made it touch or cross
 * itself. A location is inside if the curve passes below it an odd number of times. */
#ifndef QUERY_ZONE_FILL_H
#define QUERY_ZONE_FILL_H

#include "query/zone/faces.h"

typedef struct fill_edge {
    hl_vertex west, east;
} fill_edge;

/* An edge within a slab, which is the strip between the x of one vertex and the next. */
typedef struct slab_edge {
    double west, east;       /* its y on either side */
    const fill_edge *source; /* NULL unless both ends are on one edge */
    size_t node;             /* where its straight run starts in the west */
} slab_edge;

typedef ARRAY(slab_edge) slab;

/* Where an edge of the slab before or after it meets the line between the two. */
typedef struct slab_end {
    double y;
    slab_edge *edge;
    bool before, top;
    bool tip; /* the bottom and top edges meet here, and this end stands for both */
} slab_end;

/* A zeroed structure is ready for use. Its memory is reused from one polygon to the next. */
typedef struct filler {
    hl_box clip;
    ARRAY(fill_edge) edges;
    slab active, before, after;
    ARRAY(slab_end) ends;
    face_graph graph;
} filler;

void fill_start(filler *self, hl_box clip);

/* Edges come in any order and direction, and may leave the box. */
hl_status fill_add_edge(filler *self, hl_vertex a, hl_vertex b);

/* Adds the polygons to out. Unless with_holes is set, holes are filled in. */
hl_status fill_finish(filler *self, bool with_holes, ring_set *out);
void fill_release(filler *self);

#endif
