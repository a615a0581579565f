#include "vortree/order.h"

#include "base/radix.h"
#include "geometry/hilbert.h"

/* Points that share a square of the grid are sorted again on a grid of their own. So a tight
 * cluster far from the rest is ordered as well as any, and only equal points stay tied. */
void curve_sort(curve_point *points, curve_point *scratch, size_t count)
{
    box bounds = {location_vec(points[0].at), location_vec(points[0].at)};
    for (size_t i = 1; i < count; i++)
        bounds = box_including(bounds, location_vec(points[i].at));
    const double side = greater(bounds.hi.x - bounds.lo.x, bounds.hi.y - bounds.lo.y);
    if (side == 0)
        return;
    const double scale = UINT16_MAX / side;
    for (size_t i = 0; i < count; i++)
        points[i].rank = hilbert_of_cell((uint16_t)((points[i].at.x - bounds.lo.x) * scale),
                                         (uint16_t)((points[i].at.y - bounds.lo.y) * scale), 16);
    radix_sort((uint64_t *)points, (uint64_t *)scratch, count, sizeof *points / sizeof(uint64_t));
    for (size_t first = 0, end = 1; first < count; first = end++) {
        while (end < count && points[end].rank == points[first].rank)
            end++;
        if (end - first > 1)
            curve_sort(points + first, scratch, end - first);
    }
}
