/* A finished influence zone: a polygon that is star-shaped around its site (Lemma 11). */
#ifndef QUERY_ZONE_ZONE_H
#define QUERY_ZONE_ZONE_H

#include "query/search.h"
#include "query/zone/bisectors.h"

typedef struct zone_vertex {
    vec offset;    /* from q, within a few roundings of its length */
    double angle;  /* grows with the true angle, by 4 in a full turn */
    uint32_t edge; /* the bisector from here to the next vertex */
} zone_vertex;

/* A zeroed structure is empty. It owns its arrays, and may be built again without being
 * released. */
typedef struct influence_zone {
    vec q;
    uint32_t k;
    ARRAY(bisector) bisectors;   /* the universe's sides, then all that were used */
    ARRAY(zone_vertex) vertices; /* counter-clockwise */
    double r_min2, r_max2; /* squared radii of a circle inside the zone and of one around it */
} influence_zone;

typedef ARRAY(stored_point) point_list;

/* Runs Algorithm 1 for the search's site and limit. The zone is exact within the universe, and
 * ends a little beyond it. Unless NULL, `valid` receives the facilities that were not ignored.
 * These include all in the zone, provided that the limit is not above the number of facilities. */
hl_status zone_build(influence_zone *self, const search *owner, box universe, point_list *valid);
void zone_release(influence_zone *self);

/* Whether the zone contains a point of the universe. The test is exact. */
bool zone_contains(const influence_zone *self, vec point);

/* False only if the box has no point in the zone. */
bool zone_may_meet(const influence_zone *self, box bounds);

/* True only if all of the box is in the zone. */
static inline bool zone_surely_covers(const influence_zone *self, box bounds)
{
    return box_maxdist2(bounds, self->q) < self->r_min2;
}

/* For zone_build: finds the vertices, given the bisectors and two that meet on the boundary. */
hl_status zone_trace(influence_zone *self, hl_reader *reader, uint32_t a, uint32_t b);

#endif
