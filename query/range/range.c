/* Range queries: a disc, or a box in the coordinates as loaded. */
#include "geometry/expansion.h"
#include "query/search.h"
#include "rstar/walk.h"

static bool enter_disc(void *context, const node *inner, size_t i)
{
    search *self = context;
    const subtree child = node_subtree(inner, i);
    const double radius2 = self->radius * self->radius;
    if (sure_order(box_mindist2(child.bounds, self->q), radius2) > 0)
        return false;
    const bool inside = sure_order(box_maxdist2(child.bounds, self->q), radius2) < 0;
    return !(inside && answer_count_subtree(self, &child));
}

static hl_status scan_disc(void *context, const node *leaf)
{
    search *self = context;
    const vec q = self->q;
    const double radius = self->query->radius, straight = self->radius;
    for (size_t i = 0; i < leaf->boxes.count; i++) {
        if (!metric_within(self->metric, q, node_position(leaf, i), radius, straight))
            continue;
        const stored_point point = node_point(leaf, i);
        TRY(answer_add(self, &point));
    }
    return HL_OK;
}

static hl_status disc_by_tree(search *self)
{
    return tree_walk(&self->facilities, &(tree_visitor){enter_disc, scan_disc, .context = self});
}

static hl_status disc_by_scan(search *self)
{
    return tree_walk(&self->facilities, &(tree_visitor){.leaf = scan_disc, .context = self});
}

/* On the sphere, longitudes that differ by 360 degrees are equal, and at a pole all are. So a box
 * is searched as five copies, 360 degrees apart, and a span for each pole. */
enum { TURNED_SPANS = 5, MAX_SPANS = TURNED_SPANS + 2 };

typedef struct box_search {
    search *owner;
    hl_box spans[MAX_SPANS];
    size_t count;
} box_search;

/* Returns x + turns * 360, rounded towards direction (1: up, -1: down). An edge that is rounded
 * inwards admits exactly the doubles that the true edge admits. */
static double turned(double x, int turns, double direction)
{
    const double shift = 360.0 * turns, sum = x + shift;
    const double lost = exact_difference(x, -shift).low;
    return lost * direction > 0 ? nextafter(sum, direction * INFINITY) : sum;
}

static box_search box_search_for(search *self)
{
    const hl_box area = self->query->box;
    box_search out = {self, {area}, 1};
    (void)metric_admit(self->metric, &out.spans[0].x0, &out.spans[0].y0);
    (void)metric_admit(self->metric, &out.spans[0].x1, &out.spans[0].y1);
    if (self->metric == HL_PLANE)
        return out;
    const hl_box given = out.spans[0];
    const int wraps = metric_wraps(self->metric, given.x0, given.x1);
    out.count = TURNED_SPANS;
    for (int i = 0, turns = -2 - (wraps > 1); i < TURNED_SPANS; i++, turns++)
        out.spans[i] = (hl_box){turned(given.x0, turns, 1), given.y0,
                                turned(given.x1, turns + wraps, -1), given.y1};
    if (given.y0 == -90)
        out.spans[out.count++] = (hl_box){-360, -90, 360, -90};
    if (given.y1 == 90)
        out.spans[out.count++] = (hl_box){-360, 90, 360, 90};
    return out;
}

static bool meets(const box_search *self, hl_box extent, bool *inside)
{
    bool any = *inside = false;
    for (const hl_box *span = self->spans; span < self->spans + self->count; span++) {
        any |= extent.x1 >= span->x0 && extent.x0 <= span->x1 && extent.y1 >= span->y0 &&
               extent.y0 <= span->y1;
        *inside |= extent.x0 >= span->x0 && extent.x1 <= span->x1 && extent.y0 >= span->y0 &&
                   extent.y1 <= span->y1;
    }
    return any;
}

static bool enter_box(void *context, const node *inner, size_t i)
{
    const box_search *self = context;
    const subtree child = node_subtree(inner, i);
    bool inside;
    return meets(self, node_extent(inner, i), &inside) &&
           !(inside && answer_count_subtree(self->owner, &child));
}

static hl_status scan_box(void *context, const node *leaf)
{
    const box_search *self = context;
    for (size_t i = 0; i < leaf->boxes.count; i++) {
        bool inside;
        if (!meets(self, node_extent(leaf, i), &inside))
            continue;
        const stored_point point = node_point(leaf, i);
        TRY(answer_add(self->owner, &point));
    }
    return HL_OK;
}

static hl_status box_by_tree(search *self)
{
    box_search state = box_search_for(self);
    return tree_walk(&self->facilities, &(tree_visitor){enter_box, scan_box, .context = &state});
}

static hl_status box_by_scan(search *self)
{
    box_search state = box_search_for(self);
    return tree_walk(&self->facilities, &(tree_visitor){.leaf = scan_box, .context = &state});
}

const algorithm range_algorithms[] = {
    {"auto", .run = disc_by_tree}, {"brute", .run = disc_by_scan}, {0}};
const algorithm box_algorithms[] = {
    {"auto", .run = box_by_tree}, {"brute", .run = box_by_scan}, {0}};
