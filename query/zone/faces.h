/* The boundaries of a region's faces, which may touch but not cross, and the polygons they make. */
#ifndef QUERY_ZONE_FACES_H
#define QUERY_ZONE_FACES_H

#include "query/zone/rings.h"

#define NO_NODE SIZE_MAX

typedef struct face_node {
    hl_vertex at;
    size_t next;     /* the next node, walking with the face on the left */
    size_t location; /* the first node at the same vertex */
    size_t face;     /* the union-find parent; the root identifies the face */
    size_t depth;    /* the path's length on reaching this vertex, or 0 if it is not on the path */
} face_node;

typedef struct face_loop {
    size_t face;
    double area;
    bool hole, sliver;
} face_loop;

/* A zeroed structure is an empty graph. */
typedef struct face_graph {
    ARRAY(face_node) nodes;
    ARRAY(size_t) path;
    ring_set rings; /* all counter-clockwise */
    ARRAY(face_loop) loops;
} face_graph;

/* The caller reserves room for the node. Nodes at one vertex must be added consecutively. */
static inline size_t faces_add_node(face_graph *self, hl_vertex at)
{
    face_node *all = self->nodes.items;
    const size_t added = self->nodes.count++;
    const bool again = added > 0 && all[added - 1].at.x == at.x && all[added - 1].at.y == at.y;
    all[added] = (face_node){at, NO_NODE, again ? all[added - 1].location : added, added, 0};
    return added;
}

/* Notes that two nodes bound the same face. */
void faces_unite(face_graph *self, size_t a, size_t b);

/* Adds an edge from a to b if `forwards`, and otherwise from b to a. */
static inline void faces_link(face_graph *self, size_t a, size_t b, bool forwards)
{
    self->nodes.items[forwards ? a : b].next = forwards ? b : a;
    faces_unite(self, a, b);
}

/* Adds each face's outer ring and then its holes to out. Holes, and faces other than the largest,
 * are left out if they are no wider than the rounding of their vertices. */
hl_status faces_trace(face_graph *self, bool with_holes, ring_set *out);
void faces_release(face_graph *self);

#endif
