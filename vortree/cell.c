#include "vortree/cell.h"

/* Tuning: cutting by only some of the neighbours gives a larger polygon, which is still a bound. */
enum { MAX_CUTS = 32, MAX_CORNERS = 2 * (4 + MAX_CUTS) };

/* Needed for correctness; README.md derives both. SLACK is relative to the size of the cell or
 * window, and covers a triangle whose squared sine at the site is above MIN_SINE2. */
#define SLACK 0x1p-30
#define MIN_SINE2 0x1p-32

/* Moves a rounded sum past its true value, in this direction. */
static double outwards(double sum, double direction)
{
    return sum + direction * fabs(sum) * 0x1p-51;
}

/* Makes safe bounds from offsets and a maxdist whose error is at most slack. */
static cell_bounds bounds_of(vec centre, box offsets, double maxdist, double slack)
{
    return (cell_bounds){maxdist + slack,
                         {outwards(centre.x + (offsets.lo.x - slack), -1),
                          outwards(centre.y + (offsets.lo.y - slack), -1),
                          outwards(centre.x + (offsets.hi.x + slack), 1),
                          outwards(centre.y + (offsets.hi.y + slack), 1)}};
}

/* Measures a cell by the circumcentres of the site's triangles. False if the cell is unbounded, or
 * if a triangle is so thin that its circumcentre would lose more than 16 bits. */
static bool measure_closed(vec centre, const voronoi_site *ring, size_t count, cell_bounds *out)
{
    box offsets = {0};
    double maxdist2 = 0;
    for (size_t before = count - 1, i = 0; i < count; before = i++) {
        const vec a = vec_minus(ring[before].at, centre), b = vec_minus(ring[i].at, centre);
        const double a2 = vec_dot(a, a), b2 = vec_dot(b, b), area = a.x * b.y - a.y * b.x;
        if (ring[i].ref == NO_SITE || !(area > 0 && area * area > MIN_SINE2 * a2 * b2))
            return false;
        const vec corner = {(a2 * b.y - b2 * a.y) / (2 * area), (b2 * a.x - a2 * b.x) / (2 * area),
                            0};
        offsets = box_including(offsets, corner);
        maxdist2 = greater(maxdist2, vec_dot(corner, corner));
    }
    const double maxdist = sqrt(maxdist2);
    *out = bounds_of(centre, offsets, maxdist, maxdist * SLACK);
    return count > 0;
}

/* Clips a polygon by the bisector with a neighbour, moved outwards by slack. */
static size_t cut(vec *corners, size_t count, vec neighbour, double slack)
{
    const double length = sqrt(vec_dot(neighbour, neighbour)), limit = length / 2 + slack;
    const vec normal = vec_times(neighbour, 1 / length);
    vec kept[MAX_CORNERS];
    size_t kept_count = 0;
    for (size_t before = count - 1, i = 0; i < count; before = i++) {
        const double from = vec_dot(corners[before], normal) - limit,
                     to = vec_dot(corners[i], normal) - limit;
        if (kept_count + 2 > MAX_CORNERS)
            return count;
        if ((from > 0) != (to > 0))
            kept[kept_count++] =
                vec_plus(corners[before],
                         vec_times(vec_minus(corners[i], corners[before]), from / (from - to)));
        if (!(to > 0))
            kept[kept_count++] = corners[i];
    }
    memcpy(corners, kept, kept_count * sizeof *kept);
    return kept_count;
}

static cell_bounds measure_by_cutting(vec centre, const voronoi_site *ring, size_t count,
                                      hl_box window)
{
    const vec lo = vec_minus((vec){window.x0, window.y0, 0}, centre),
              hi = vec_minus((vec){window.x1, window.y1, 0}, centre);
    const double slack = sqrt(box_maxdist2((box){lo, hi}, (vec){0})) * SLACK;
    vec corners[MAX_CORNERS] = {lo, {hi.x, lo.y, 0}, hi, {lo.x, hi.y, 0}};
    size_t corner_count = 4;
    for (size_t i = 0; i < count; i += (count + MAX_CUTS - 1) / MAX_CUTS)
        if (ring[i].ref != NO_SITE)
            corner_count = cut(corners, corner_count, vec_minus(ring[i].at, centre), slack);
    if (corner_count == 0)
        return (cell_bounds){0, {1, 1, 0, 0}};
    box offsets = {corners[0], corners[0]};
    double maxdist2 = 0;
    for (size_t i = 0; i < corner_count; i++) {
        offsets = box_including(offsets, corners[i]);
        maxdist2 = greater(maxdist2, vec_dot(corners[i], corners[i]));
    }
    return bounds_of(centre, offsets, sqrt(maxdist2), slack);
}

cell_bounds cell_measure(vec centre, const voronoi_site *ring, size_t count, hl_box window)
{
    cell_bounds closed;
    if (!measure_closed(centre, ring, count, &closed))
        return measure_by_cutting(centre, ring, count, window);
    const hl_box extent = closed.extent;
    if (extent.x0 >= window.x0 && extent.y0 >= window.y0 && extent.x1 <= window.x1 &&
        extent.y1 <= window.y1)
        return closed;
    const cell_bounds within = measure_by_cutting(centre, ring, count, window);
    return within.maxdist < closed.maxdist ? within : closed;
}

hl_box frame_around(const rtree *tree)
{
    const hl_box extent = tree_extent(tree);
    const double margin =
        2 * greater(extent.x1 - extent.x0, extent.y1 - extent.y0) / sqrt((double)tree->root.points);
    return (hl_box){extent.x0 - margin, extent.y0 - margin, extent.x1 + margin, extent.y1 + margin};
}
