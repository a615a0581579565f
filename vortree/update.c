#include "vortree/update.h"

#include "rstar/walk.h"
#include "vortree/build.h"
#include "vortree/cell.h"
#include "vortree/locate.h"
#include "vortree/relink.h"

/* Tuning. Work is measured in page requests, of which one is worth so many links searched. */
enum {
    LINKS_PER_REQUEST = 32,
    USUAL_WORK = 400, /* of one change: about twice that on even data */
    BUILD_WORK_PER_POINT = 40,
    LEAST_BUILD_WORK = 50000,
    MAX_HUB_LINKS = 1 << 22,
    REBUILD_MEMORY = 1 << 30
};

void vortree_editor_release(vortree_editor *self)
{
    repair_release(&self->repair);
    mem_free(self->ring.items);
    mem_free(self->neighbours.items);
    *self = (vortree_editor){0};
}

static tree_view view_of(const vortree_editor *self)
{
    return (tree_view){self->tree->pages, self->tree->tree, HL_ROLE_OTHER};
}

/* Computes the link for the point that carries a site's maxdist. */
static hl_status measure(vortree_editor *self, site_ref ref, voronoi_site *out, uint64_t *link)
{
    pager *pages = self->tree->pages;
    TRY(site_read(pages, ref, out, &self->ring));
    TRY(sites_read(pages, &self->ring, &self->neighbours));
    const cell_bounds cell = cell_measure(out->at, self->neighbours.items, self->neighbours.count,
                                          self->repair.target->frame);
    *link = link_make(ref, maxdist_encode(cell.maxdist));
    return HL_OK;
}

static hl_status store_maxdist(vortree_editor *self, site_ref ref)
{
    voronoi_site measured;
    uint64_t link;
    node leaf;
    size_t slot;
    if (is_hub(&self->repair.hubs, ref))
        return HL_OK;
    TRY(measure(self, ref, &measured, &link));
    TRY(self->locate(self->context, measured.key, &leaf, &slot));
    return leaf.links[slot] == link ? HL_OK : tree_set_link(self->tree, leaf.page, slot, link);
}

static hl_status store_neighbours_maxdists(vortree_editor *self)
{
    const site_ring *around = &self->repair.around;
    for (size_t i = 0; i < around->count; i++)
        if (around->items[i] != NO_SITE)
            TRY(store_maxdist(self, around->items[i]));
    return HL_OK;
}

/* Writes the hubs' rings, and measures their cells. */
static hl_status settle_hubs(vortree_editor *self)
{
    hub_set settled = self->repair.hubs;
    self->repair.hubs = (hub_set){0};
    hl_status status = hubs_write(&settled, self->tree->pages, self->repair.target);
    for (size_t i = 0; status == HL_OK && i < settled.all.count; i++)
        status = store_maxdist(self, settled.all.items[i].ref);
    hubs_release(&settled);
    return status;
}

/* A walk over stored rings would be misled by a hub's, and is slow where rings are long. */
static hl_status find_nearest(vortree_editor *self, vec at, voronoi_site *nearest)
{
    const tree_view view = view_of(self);
    if (self->repair.hubs.all.count == 0 && self->excess == 0)
        return site_nearest(&view, at, nearest, &self->ring);
    *nearest = (voronoi_site){NO_SITE};
    TRY(site_nearest_by_tree(&view, at, nearest));
    return site_read(view.pages, nearest->ref, nearest, NULL);
}

static hl_status insert_and_repair(vortree_editor *self, node_entry point)
{
    const tree_view view = view_of(self);
    const bool first = view.tree->root.height == 0;
    voronoi_site nearest,
        added = {.at = {point.lo[0], point.lo[1], 0}, .key = point.reference, .weight = 1};
    if (!first)
        TRY(find_nearest(self, added.at, &nearest));
    if (!first && vec_equal(nearest.at, added.at)) {
        nearest.weight++;
        point.link = link_make(nearest.ref, 0);
        TRY(site_write_points(view.pages, &nearest));
        return tree_insert(self->tree, &point);
    }
    TRY(repair_add_site(&self->repair, first ? NULL : &nearest, &added));
    TRY(measure(self, added.ref, &added, &point.link));
    TRY(tree_insert(self->tree, &point));
    return store_neighbours_maxdists(self);
}

static hl_status take_key(void *key, const stored_point *point)
{
    *(int64_t *)key = point->key;
    return HL_STOPPED;
}

/* Chooses another point at the site to carry its maxdist. The weight must still count the deleted
 * point.
 */
static hl_status choose_new_carrier(vortree_editor *self, voronoi_site *shared)
{
    const tree_view view = view_of(self);
    const hl_status status = site_points(&view, shared, take_key, &shared->key);
    if (status == HL_OK)
        return PAGE_DAMAGED(site_page(shared->ref),
                            "a Voronoi record in it counts points that are not there");
    return status == HL_STOPPED ? HL_OK : status;
}

static hl_status delete_and_repair(vortree_editor *self, const node *leaf, size_t slot)
{
    const site_ref ref = leaf_site(leaf, slot);
    const int64_t key = leaf->keys[slot];
    voronoi_site left;
    TRY(tree_delete(self->tree, leaf->page, slot));
    TRY(site_read(self->tree->pages, ref, &left, NULL));
    if (left.weight == 1) {
        TRY(repair_remove_site(&self->repair, ref));
        return store_neighbours_maxdists(self);
    }
    const bool carried_maxdist = left.key == key;
    if (carried_maxdist)
        TRY(choose_new_carrier(self, &left));
    left.weight--;
    TRY(site_write_points(self->tree->pages, &left));
    return carried_maxdist ? store_maxdist(self, ref) : HL_OK;
}

static uint64_t work_done(const vortree_editor *self)
{
    return self->tree->pages->counters->page_requests +
           self->repair.links_searched / LINKS_PER_REQUEST;
}

static hl_status drop_diagram(vortree_editor *self)
{
    pager *pages = self->tree->pages;
    diagram *target = self->repair.target;
    hubs_release(&self->repair.hubs);
    TRY(diagram_walk_pages(pages, target, pager_free_visited, pages));
    *target = (diagram){.pages.value_bytes = target->pages.value_bytes};
    self->rebuilds = true;
    return HL_OK;
}

static hl_status rebuild(vortree_editor *self)
{
    self->rebuilds = false;
    self->excess = 0;
    return diagram_build(self->tree->pages, self->tree->tree, self->repair.target,
                         (workspace){self->tree->pages->store->directory, REBUILD_MEMORY},
                         &(job_progress){0});
}

/* Whether repairs have wasted as much as a new diagram would cost, and it can be built. */
static bool should_rebuild(const vortree_editor *self)
{
    const uint64_t points = self->tree->tree->root.points;
    return points < MAX_DIAGRAM_POINTS &&
           self->excess > LEAST_BUILD_WORK + BUILD_WORK_PER_POINT * points;
}

/* Inserts a point, or else deletes the one in a leaf's slot. */
static hl_status change(vortree_editor *self, const node_entry *point, const node *leaf,
                        size_t slot)
{
    if (self->rebuilds || should_rebuild(self)) {
        TRY(point ? tree_insert(self->tree, point) : tree_delete(self->tree, leaf->page, slot));
        if (!self->rebuilds)
            TRY(drop_diagram(self));
        return self->tree->tree->root.points < MAX_DIAGRAM_POINTS ? HL_OK : rebuild(self);
    }
    const uint64_t before = work_done(self);
    TRY(point ? insert_and_repair(self, *point) : delete_and_repair(self, leaf, slot));
    self->excess += work_done(self) - before;
    self->excess -= MIN(self->excess, USUAL_WORK);
    return self->repair.hubs.links > MAX_HUB_LINKS ? settle_hubs(self) : HL_OK;
}

hl_status vortree_insert(vortree_editor *self, node_entry point)
{
    return change(self, &point, NULL, 0);
}

hl_status vortree_delete(vortree_editor *self, const node *leaf, size_t slot)
{
    return change(self, NULL, leaf, slot);
}

typedef struct outlier_count {
    box frame;
    uint64_t outliers;
} outlier_count;

static bool leaves_frame(void *context, const node *self, size_t i)
{
    const box frame = ((const outlier_count *)context)->frame, bounds = node_box(self, i);
    return !box_contains(frame, bounds.lo) || !box_contains(frame, bounds.hi);
}

static bool crosses_frame(void *context, const node *inner, size_t i)
{
    outlier_count *self = context;
    if (boxes_meet(self->frame, node_box(inner, i)))
        return leaves_frame(self, inner, i);
    self->outliers += inner->counts[i];
    return false;
}

static hl_status count_outliers(void *context, const node *leaf)
{
    for (size_t i = 0; i < leaf->boxes.count; i++)
        ((outlier_count *)context)->outliers += leaves_frame(context, leaf, i);
    return HL_OK;
}

static hl_status measured_link(void *context, const node *leaf, size_t i, uint64_t *link)
{
    voronoi_site measured;
    return node_maxdist(leaf, i) == 0 ? HL_OK
                                      : measure(context, leaf_site(leaf, i), &measured, link);
}

/* Once a sixteenth of the points lie outside the frame, moves it and measures all maxdists anew. */
static hl_status fit_frame(vortree_editor *self)
{
    const tree_view view = view_of(self);
    hl_box *frame = &self->repair.target->frame;
    outlier_count count = {box_of_extent(*frame), 0};
    TRY(tree_walk(&view, &(tree_visitor){crosses_frame, count_outliers, .context = &count}));
    if (count.outliers <= view.tree->root.points / 16)
        return HL_OK;
    *frame = frame_around(view.tree);
    return tree_relink(view.pages, view.tree, measured_link, self);
}

hl_status vortree_finish(vortree_editor *self)
{
    if (self->rebuilds)
        return rebuild(self);
    TRY(settle_hubs(self));
    return fit_frame(self);
}
