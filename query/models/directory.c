#include "query/models/directory.h"

#include "rstar/walk.h"

enum { RADIUS_STEPS = 60 };

/* Returns the signed area of the unit disc within the rectangle from the origin to (x, y). */
static double corner_area(double x, double y)
{
    const double width = lesser(fabs(x), 1), height = lesser(fabs(y), 1);
    double area = width * height;
    if (width * width + height * height > 1) {
        const double flat = sqrt(1 - height * height);
        area = (flat * height + width * sqrt(1 - width * width) + asin(width) - asin(flat)) / 2;
    }
    return (x < 0) == (y < 0) ? area : -area;
}

static double share_within(box bounds, disc within)
{
    /* The box is widened slightly, so that its area is never zero. */
    const vec thin = {1e-4, 1e-4, 0};
    const vec lo =
        vec_minus(vec_times(vec_minus(bounds.lo, within.centre), 1 / within.radius), thin);
    const vec hi =
        vec_plus(vec_times(vec_minus(bounds.hi, within.centre), 1 / within.radius), thin);
    const double area = corner_area(hi.x, hi.y) - corner_area(lo.x, hi.y) -
                        corner_area(hi.x, lo.y) + corner_area(lo.x, lo.y);
    return lesser(greater(area / ((hi.x - lo.x) * (hi.y - lo.y)), 0), 1);
}

typedef struct count_sum {
    disc within;
    double points;
} count_sum;

/* Adds the subtree's expected points, or returns true if its children must be visited
 * instead. */
static bool add_count(count_sum *self, subtree part)
{
    const double radius2 = self->within.radius * self->within.radius;
    if (!(box_mindist2(part.bounds, self->within.centre) < radius2))
        return false;
    const bool whole = box_maxdist2(part.bounds, self->within.centre) <= radius2;
    if (whole || part.level == 0)
        self->points += (double)part.count * (whole ? 1 : share_within(part.bounds, self->within));
    return !whole && part.level > 0;
}

static bool add_entry_count(void *context, const node *inner, size_t i)
{
    return add_count(context, node_subtree(inner, i));
}

hl_status directory_count(const tree_view *view, disc within, double *points)
{
    count_sum sum = {within, 0};
    if (add_count(&sum, tree_whole(view->tree)))
        TRY(tree_walk(view, &(tree_visitor){.enter = add_entry_count, .context = &sum}));
    *points = sum.points;
    return HL_OK;
}

hl_status directory_radius(const tree_view *view, vec from, vec along, double points,
                           double longest, double *radius)
{
    double low = 0, high = longest;
    *radius = longest * lesser(sqrt(points / (double)view->tree->root.points) / 2, 1);
    for (int step = 0; step < RADIUS_STEPS && high > low * 1.01; step++) {
        double count;
        TRY(directory_count(view, (disc){vec_plus(from, vec_times(along, *radius)), *radius},
                            &count));
        if (fabs(count - points) < 0.01 * points)
            return HL_OK;
        *(count < points ? &low : &high) = *radius;
        /* The count grows about as the square; where it does not, halving takes over. */
        *radius *= lesser(sqrt(points / (count + 0.01 * points)), 4);
        if (*radius <= low || *radius >= high || (step > 3 && step % 2 == 0))
            *radius = low > 0 ? sqrt(low * high) : high / 4;
    }
    *radius = high;
    return HL_OK;
}

typedef struct node_count {
    bool (*meets)(const void *region, box bounds);
    const void *region;
    double nodes;
} node_count;

static bool count_entry(void *context, const node *inner, size_t i)
{
    node_count *self = context;
    const bool meets = self->meets(self->region, node_box(inner, i));
    self->nodes += meets;
    return meets;
}

hl_status directory_nodes(const tree_view *view, bool (*meets)(const void *region, box bounds),
                          const void *region, double *nodes)
{
    node_count count = {meets, region, 1};
    TRY(tree_walk(view, &(tree_visitor){.enter = count_entry, .context = &count}));
    *nodes = count.nodes;
    return HL_OK;
}
