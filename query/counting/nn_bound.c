#include "query/counting/nn_bound.h"

#include <string.h>

#include "query/counting/tuning.h"
#include "rstar/covering_radius.h"

/* Tuning: from this factor on, the users that a loose bound lets through cost more than cutting
 * the boxes of leaves too. */
#define LEAF_CUT_FACTOR 1.7

hl_status nn_bound_start(nn_bound *self, const search *owner)
{
    const rtree *tree = owner->facilities.tree;
    self->owner = owner;
    for (unsigned level = 0; level < tree->root.height; level++)
        self->steps[level].page = NO_PAGE;
    self->steps[0].extent = tree_extent(tree);
    self->steps[0].covering_radius =
        covering_radius_decode(self->steps[0].extent, tree->covering_radius);
    return ARRAY_RESERVE(self->copies,
                         (size_t)tree->root.height * owner->facilities.pages->page_size);
}

void nn_bound_release(nn_bound *self)
{
    mem_free(self->copies.items);
}

static double overhang(double lo, double hi, double outer_lo, double outer_hi)
{
    return greater(greater(outer_lo - lo, hi - outer_hi), 0);
}

/* A user is within the overhang of some point of the entry's extent, and that point is within the
 * covering radius of a facility. On the sphere a path measured in degrees is no shorter than its
 * arc. */
static double bound_by(const nn_bound *self, const nn_bound_step *step, hl_box users)
{
    const double dx = overhang(users.x0, users.x1, step->extent.x0, step->extent.x1);
    const double dy = overhang(users.y0, users.y1, step->extent.y0, step->extent.y1);
    double nearest = sqrt(dx * dx + dy * dy) + step->covering_radius;
    if (self->owner->metric == HL_SPHERE)
        nearest = nearest * (M_PI / 180) + UNIT_VECTOR_ERROR;
    const double bound = nearest * self->owner->query->factor * NN_BOUND_ABOVE;
    return bound * bound;
}

static void take_entry(nn_bound_step *step, size_t i)
{
    step->taken = i;
    step->extent = node_extent(&step->inner, i);
    step->covering_radius = covering_radius_decode(step->extent, step->inner.covering_radii[i]);
}

/* Moves to the next entry that also contains the point. Returns false if there is none. */
static bool try_sibling(nn_bound_step *step, vec point)
{
    const size_t count = step->inner.boxes.count;
    for (size_t ahead = 1; ahead < count; ahead++) {
        const size_t i = (step->taken + ahead) % count;
        if (box_contains(box_of_extent(node_extent(&step->inner, i)), point)) {
            take_entry(step, i);
            return true;
        }
    }
    return false;
}

/* Takes the entry of a node that is nearest to a point. */
static hl_status step_down(nn_bound *self, page_id page, unsigned level, vec point, page_id *child)
{
    const tree_view *view = &self->owner->facilities;
    const uint32_t page_size = view->pages->page_size;
    nn_bound_step *step = &self->steps[level];
    const bool fresh = step->page != page;
    if (fresh) {
        TRY(tree_read(view, page, level, &step->inner));
        node_keep(&view->tree->layout, &step->inner, self->copies.items + (size_t)level * page_size,
                  page_size);
        step->page = page;
    }
    if (fresh || !box_contains(box_of_extent(step->extent), point)) {
        const kernel_set *kernels = kernels_chosen();
        const box_columns extents = node_extents(&step->inner);
        double distances[extents.count + LANE_SLACK];
        (void)kernels->distances(&extents, point, distances);
        size_t nearest;
        (void)kernels->least(distances, extents.count, &nearest);
        take_entry(step, nearest);
    }
    *child = step->inner.children[step->taken];
    return HL_OK;
}

/* Lowers the bound by one entry, then clips the box to it: users beyond it are pruned already. */
static void tighten_by(const nn_bound *self, const nn_bound_step *step, hl_box *users,
                       double *bound2)
{
    const vec q = self->owner->q;
    *bound2 = lesser(*bound2, bound_by(self, step, *users));
    if (self->owner->metric == HL_SPHERE)
        return;
    const double maxdist = (sqrt(*bound2) + (fabs(q.x) + fabs(q.y)) * 0x1p-50) * NN_BOUND_ABOVE;
    *users = (hl_box){greater(users->x0, q.x - maxdist), greater(users->y0, q.y - maxdist),
                      lesser(users->x1, q.x + maxdist), lesser(users->y1, q.y + maxdist)};
}

/* Cuts a box at the side of the entry that it overhangs most, if that is by over half the covering
 * radius. */
static bool cut_at_overhang(hl_box users, const nn_bound_step *step, hl_box parts[2])
{
    const hl_box entry = step->extent;
    const double dx = overhang(users.x0, users.x1, entry.x0, entry.x1);
    const double dy = overhang(users.y0, users.y1, entry.y0, entry.y1);
    parts[0] = parts[1] = users;
    if (!(greater(dx, dy) > step->covering_radius / 2))
        return false;
    if (dx > dy)
        parts[0].x1 = parts[1].x0 = entry.x0 - users.x0 == dx ? entry.x0 : entry.x1;
    else
        parts[0].y1 = parts[1].y0 = entry.y0 - users.y0 == dy ? entry.y0 : entry.y1;
    return dx > dy ? users.x0 < parts[0].x1 && parts[0].x1 < users.x1
                   : users.y0 < parts[0].y1 && parts[0].y1 < users.y1;
}

static hl_status tighten_part(nn_bound *self, hl_box users, unsigned lowest, unsigned cuts,
                              double enough2, double *bound2)
{
    const tree_root *root = &self->owner->facilities.tree->root;
    page_id page = root->page;
    unsigned level = root->height;
    while (level > lowest && *bound2 >= enough2) {
        const vec centre = {(users.x0 + users.x1) / 2, (users.y0 + users.y1) / 2, 0};
        nn_bound_step *step = &self->steps[--level];
        TRY(step_down(self, page, level, centre, &page));
        /* Where boxes overlap, a hole in one node is often filled by its sibling. */
        if (level + 1 < root->height &&
            box_mindist2(box_of_extent(step->extent), centre) >
                step->covering_radius * step->covering_radius / 16 &&
            try_sibling(step + 1, centre))
            TRY(step_down(self, step[1].inner.children[step[1].taken], level, centre, &page));
        tighten_by(self, step, &users, bound2);
        /* Smaller entries would not help, since the box would overhang them by about this much. */
        if (6 * step->covering_radius < (users.x1 - users.x0) + (users.y1 - users.y0))
            break;
    }
    hl_box parts[2];
    if (cuts == 0 || level == root->height || *bound2 < enough2 ||
        !cut_at_overhang(users, &self->steps[level], parts))
        return HL_OK;
    double bounds2[2] = {*bound2, *bound2};
    for (int part = 0; part < 2; part++)
        TRY(tighten_part(self, parts[part], level, cuts - 1, enough2, &bounds2[part]));
    *bound2 = greater(bounds2[0], bounds2[1]);
    return HL_OK;
}

hl_status nn_bound_tighten(nn_bound *self, hl_box users, bool is_leaf, double enough2,
                           double *bound2)
{
    /* Step 0 holds the root's own extent and covering radius, since leaves are never read. */
    if (*bound2 >= enough2)
        tighten_by(self, &self->steps[0], &users, bound2);
    const bool cuts = !is_leaf || self->owner->factor >= LEAF_CUT_FACTOR;
    return tighten_part(self, users, 1, cuts ? MAX_CUTS : 0, enough2, bound2);
}
