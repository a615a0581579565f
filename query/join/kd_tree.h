/* Facilities in memory, for the operators that ask about very many users.
 *
 * Facilities at one location are one entry with a multiplicity. A node whose locations lie along a
 * line has a capsule besides its box: from afar, a box around a slanting road seems much nearer
 * than the road is. */
#ifndef QUERY_JOIN_KD_TREE_H
#define QUERY_JOIN_KD_TREE_H

#include "base/memory.h"
#include "base/progress.h"
#include "query/join/cells.h"

#define MAX_KD_POINTS (UINT32_MAX - 1)

enum { KD_BUCKET = 32 };

/* Everything within radius of the segment from a to b. */
typedef struct capsule {
    vec a, b;
    double radius;
    double inverse_length2; /* 0 if the ends are one point */
} capsule;

/* An inner node's first child is the node after it. */
typedef struct kd_node {
    box bounds;
    uint32_t first, count; /* its locations */
    uint32_t second_child; /* 0 in a leaf */
    uint32_t capsule;      /* its index plus 1, or 0 */
} kd_node;

enum { WIDE_CHILDREN = 8 };

/* Up to eight descendants of a node side by side, so that one search takes three levels at a step.
 */
typedef struct wide_node {
    double lo[3][WIDE_CHILDREN], hi[3][WIDE_CHILDREN];
    uint32_t targets[WIDE_CHILDREN]; /* a wide node, or a leaf's first location */
    uint8_t sizes[WIDE_CHILDREN];    /* a leaf's locations; 0 for a wide node */
    uint32_t count;
    uint32_t capsules; /* their index plus 1, or 0 */
} wide_node;

typedef struct kd_tree {
    /* number is where a location's facilities start in members, and spare is how many they are.
     * There is room for one more location, which is in no node. */
    numbered_point *locations;
    uint32_t *members; /* the facilities' own numbers, ascending within a location */
    size_t location_count, point_count;
    unsigned dims;
    ARRAY(kd_node) nodes; /* none if there are no points */
    ARRAY(capsule) capsules;
    ARRAY(wide_node) wide_nodes; /* the root first */
    ARRAY(capsule_columns) wide_capsules;
} kd_tree;

/* The caller then puts count points in locations, numbered in ascending order, and builds. The tree
 * is to be closed even after a failure. */
hl_status kd_tree_open(kd_tree *self, size_t count, unsigned dims);

/* scratch has room for the points. progress gets a step for each. */
hl_status kd_tree_build(kd_tree *self, numbered_point *scratch, job_progress *progress);
void kd_tree_close(kd_tree *self);

static inline uint32_t kd_multiplicity(const kd_tree *self, uint32_t location)
{
    return self->locations[location].spare;
}

static inline bool kd_has_duplicates(const kd_tree *self)
{
    return self->location_count < self->point_count;
}

static inline double segment_distance(const capsule *hull, vec from)
{
    const vec along = vec_minus(hull->b, hull->a), offset = vec_minus(from, hull->a);
    const double share = lesser(greater(vec_dot(offset, along) * hull->inverse_length2, 0), 1);
    return sqrt(distance2(offset, vec_times(along, share)));
}

/* At most the squared distance to any of the node's locations, but for the rounding of one. */
static inline double kd_mindist2(const kd_tree *self, const kd_node *top, vec from)
{
    const double to_box = box_mindist2(top->bounds, from);
    if (top->capsule == 0)
        return to_box;
    const capsule *hull = &self->capsules.items[top->capsule - 1];
    const double to_hull =
        greater(segment_distance(hull, from) * (1 - DISTANCE_SLACK) - hull->radius, 0);
    return greater(to_box, to_hull * to_hull);
}

#endif
