#include "query/counting/cover.h"

#include <string.h>

#include "rstar/gaps.h"

/* Unit vectors are rounded, so a chord can be this much longer than its coordinates say. */
#define UNIT_VECTOR_ERROR 0x1p-48
#define SAFETY (1 + 0x1p-40)

hl_status cover_start(cover *self, const search *owner)
{
    const rtree *tree = owner->facilities.tree;
    self->owner = owner;
    for (unsigned level = 0; level < tree->root.height; level++)
        self->steps[level].page = NO_PAGE;
    self->steps[0].extent = tree_extent(tree);
    self->steps[0].gap = gap_length(self->steps[0].extent, tree->gap);
    return ARRAY_RESERVE(self->copies,
                         (size_t)tree->root.height * owner->facilities.pages->page_size);
}

void cover_release(cover *self)
{
    mem_free(self->copies.items);
}

static double overhang(double lo, double hi, double outer_lo, double outer_hi)
{
    return greater(greater(outer_lo - lo, hi - outer_hi), 0);
}

/* A user is within the overhang of the entry's extent, and that place within the gap of a facility.
 * On the sphere a path measured in degrees of both coordinates is no shorter than its arc. */
static double bound_by(const cover *self, const cover_step *step, hl_box users)
{
    const double dx = overhang(users.x0, users.x1, step->extent.x0, step->extent.x1);
    const double dy = overhang(users.y0, users.y1, step->extent.y0, step->extent.y1);
    double nearest = sqrt(dx * dx + dy * dy) + step->gap;
    if (self->owner->metric == HL_SPHERE)
        nearest = nearest * (M_PI / 180) + UNIT_VECTOR_ERROR;
    const double bound = nearest * self->owner->query->factor * SAFETY;
    return bound * bound;
}

/* Takes the entry of a node that is nearest to a place. */
static hl_status step_down(cover *self, page_id page, unsigned level, vec place, page_id *child)
{
    const tree_view *view = &self->owner->facilities;
    const uint32_t page_size = view->pages->page_size;
    cover_step *step = &self->steps[level];
    const bool fresh = step->page != page;
    if (fresh) {
        TRY(tree_read(view, page, level, &step->inner));
        node_keep(&view->tree->layout, &step->inner, self->copies.items + (size_t)level * page_size,
                  page_size);
        step->page = page;
    }
    if (fresh || !box_contains(box_of_extent(step->extent), place)) {
        const kernel_set *kernels = kernels_chosen();
        const box_columns extents = node_extents(&step->inner);
        double distances[extents.count + LANE_SLACK];
        (void)kernels->distances(&extents, place, distances);
        (void)kernels->least(distances, extents.count, &step->taken);
        step->extent = node_extent(&step->inner, step->taken);
        step->gap = gap_length(step->extent, step->inner.gaps[step->taken]);
    }
    *child = step->inner.children[step->taken];
    return HL_OK;
}

/* Users beyond the bound are out already, so the extent shrinks with it and overhangs less. */
static void tighten_by(const cover *self, const cover_step *step, hl_box *users, double *bound2)
{
    const vec q = self->owner->q;
    *bound2 = lesser(*bound2, bound_by(self, step, *users));
    if (self->owner->metric == HL_SPHERE)
        return;
    const double reach = (sqrt(*bound2) + (fabs(q.x) + fabs(q.y)) * 0x1p-50) * SAFETY;
    *users = (hl_box){greater(users->x0, q.x - reach), greater(users->y0, q.y - reach),
                      lesser(users->x1, q.x + reach), lesser(users->y1, q.y + reach)};
}

hl_status cover_tighten(cover *self, hl_box users, double enough2, double *bound2)
{
    const tree_root *root = &self->owner->facilities.tree->root;
    /* Step 0 is the root's own extent and gap, since leaves are never stepped into. */
    if (*bound2 >= enough2)
        tighten_by(self, &self->steps[0], &users, bound2);
    page_id page = root->page;
    for (unsigned level = root->height - 1; level > 0 && *bound2 >= enough2; level--) {
        TRY(step_down(self, page, level,
                      (vec){(users.x0 + users.x1) / 2, (users.y0 + users.y1) / 2, 0}, &page));
        tighten_by(self, &self->steps[level], &users, bound2);
        /* The box overhangs an entry further down by about this much, which is no gain. */
        if (6 * self->steps[level].gap < (users.x1 - users.x0) + (users.y1 - users.y0))
            break;
    }
    return HL_OK;
}
