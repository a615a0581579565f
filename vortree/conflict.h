/* Which triangles a new site destroys. The same rule builds, repairs and checks a diagram. */
#ifndef VORTREE_CONFLICT_H
#define VORTREE_CONFLICT_H

#include "geometry/circle.h"
#include "vortree/sites.h"

static inline bool location_precedes(vec a, vec b)
{
    return a.x < b.x || (a.x == b.x && a.y < b.y);
}

/* Whether p is in the circle of the counter-clockwise triangle a, b, c; all four are distinct.
 *
 * Of four sites on one circle, the last in order of x and y counts as lifted slightly off the
 * paraboloid. That makes the triangulation unique, whatever the order of insertions and deletions.
 */
static inline bool conflicts_with_triangle(vec a, vec b, vec c, vec p)
{
    const int side = in_circle(a, b, c, p);
    if (side != 0)
        return side > 0;
    while (location_precedes(a, b) || location_precedes(a, c)) {
        const vec first = a;
        a = b;
        b = c;
        c = first;
    }
    return location_precedes(p, a) && orientation(p, b, c) > 0;
}

/* Beyond each hull edge lies a triangle with a corner at infinity, to the left of a to b. Its
 * circle is the open half-plane, together with the open edge. */
static inline bool conflicts_with_outside(vec a, vec b, vec p)
{
    const int side = orientation(a, b, p);
    return side != 0 ? side > 0 : location_precedes(a, p) == location_precedes(p, b);
}

/* Whether p conflicts with the triangle of a site and its neighbours i and i + 1. */
static inline bool wedge_conflicts(vec centre, const site_list *ring, size_t i, vec p)
{
    const voronoi_site *a = &ring->items[i % ring->count], *b = &ring->items[(i + 1) % ring->count];
    if (a->ref == NO_SITE)
        return conflicts_with_outside(b->at, centre, p);
    if (b->ref == NO_SITE)
        return conflicts_with_outside(centre, a->at, p);
    return conflicts_with_triangle(centre, a->at, b->at, p);
}

#endif
