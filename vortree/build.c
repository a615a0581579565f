#include "vortree/build.h"

#include <inttypes.h>

#include "rstar/walk.h"
#include "vortree/cell.h"
#include "vortree/order.h"
#include "vortree/relink.h"

/* Points are numbered in the order of the tree's leaves, and sites along the curve. */
typedef struct builder {
    pager *pages;
    rtree *tree;
    diagram *target;
    job_progress *progress;
    size_t point_count, points_done, site_count;

    curve_point *points; /* and as many again, for sorting */
    int64_t *point_keys;
    uint32_t *site_of;

    site_location *locations;
    int64_t *keys;
    uint32_t *weights, *first_slots;
    uint16_t *maxdists;
    delaunay mesh;

    page_id *page_ids;
    size_t slot_count, slots_done;
    index_list ring;
    site_ring refs;
    site_list neighbours;
} builder;

hl_status diagram_fits(uint64_t points)
{
    if (points > MAX_DELAUNAY_SITES / 2)
        return FAIL(HL_INVALID, "a VoR-tree is built of at most %d points", MAX_DELAUNAY_SITES / 2);
    return HL_OK;
}

static hl_status memory_suffices(uint64_t points, uint64_t memory)
{
    const uint64_t needed = points * DIAGRAM_BYTES_PER_POINT;
    if (needed > memory)
        return FAIL(HL_INVALID,
                    "a VoR-tree of %" PRIu64
                    " points needs more memory to build; give the `memory` option at least %" PRIu64
                    "M",
                    points, (needed >> 20) + 1);
    return HL_OK;
}

static hl_status collect_leaf(void *context, const node *leaf)
{
    builder *self = context;
    if (self->points_done + leaf->boxes.count > self->point_count)
        return PAGE_DAMAGED(leaf->page, "its tree has more points than on record");
    for (size_t i = 0; i < leaf->boxes.count; i++, self->points_done++) {
        const stored_point point = node_point(leaf, i);
        self->points[self->points_done] = (curve_point){0, {point.x, point.y}, self->points_done};
        self->point_keys[self->points_done] = point.key;
    }
    return HL_OK;
}

static void release_points(builder *self)
{
    mem_release(self->points, 2 * self->point_count * sizeof *self->points);
    mem_release(self->point_keys, self->point_count * sizeof *self->point_keys);
    self->points = NULL;
    self->point_keys = NULL;
}

static hl_status find_sites(builder *self)
{
    const size_t count = self->point_count;
    self->points = mem_reserve(2 * count * sizeof *self->points);
    self->point_keys = mem_reserve(count * sizeof *self->point_keys);
    self->site_of = mem_alloc(count, sizeof *self->site_of);
    self->locations = mem_alloc(count, sizeof *self->locations);
    self->keys = mem_alloc(count, sizeof *self->keys);
    self->weights = mem_zeroed(count, sizeof *self->weights);
    if (!self->points || !self->point_keys || !self->site_of || !self->locations || !self->keys ||
        !self->weights)
        return HL_NO_MEMORY;
    TRY(tree_walk(&(tree_view){self->pages, self->tree, HL_ROLE_OTHER},
                  &(tree_visitor){.leaf = collect_leaf, .context = self}));
    if (self->points_done < count)
        return PAGE_DAMAGED(self->tree->root.page, "its tree has fewer points than on record");
    curve_sort(self->points, self->points + count, count);
    mem_discard(self->points + count, count * sizeof *self->points);
    for (size_t i = 0; i < count; i++) {
        const curve_point *point = &self->points[i];
        if (i == 0 || !vec_equal(location_vec(point->at), location_vec(point[-1].at))) {
            self->locations[self->site_count] = point->at;
            self->keys[self->site_count++] = self->point_keys[point->tag];
        }
        self->weights[self->site_count - 1]++;
        self->site_of[point->tag] = (uint32_t)self->site_count - 1;
    }
    release_points(self);
    return progress_add(self->progress, count);
}

static hl_status lay_out(builder *self)
{
    const size_t per_page = slots_per_page(self->pages->page_size);
    self->first_slots = mem_alloc(self->site_count, sizeof *self->first_slots);
    if (!self->first_slots)
        return HL_NO_MEMORY;
    delaunay_degrees(&self->mesh, self->first_slots);
    for (size_t i = 0; i < self->site_count; i++) {
        const size_t slots = slots_for_degree(self->first_slots[i]);
        self->first_slots[i] = (uint32_t)self->slot_count;
        self->slot_count += slots;
    }
    const size_t page_count = (self->slot_count + per_page - 1) / per_page;
    self->page_ids = mem_alloc(page_count, sizeof *self->page_ids);
    if (!self->page_ids)
        return HL_NO_MEMORY;
    for (size_t i = 0; i < page_count; i++)
        TRY(pager_reserve(self->pages, &self->page_ids[i]));
    btree_builder list = {.pages = self->pages, .target = &self->target->pages};
    hl_status status = HL_OK;
    for (size_t i = 0; i < page_count && status == HL_OK; i++)
        status = btree_build_add(&list, (btree_entry){self->page_ids[i], 0});
    self->target->open_page = self->page_ids[page_count - 1];
    return btree_build_end(&list, status);
}

static site_ref ref_of_slot(const builder *self, size_t slot)
{
    const uint32_t per_page = (uint32_t)slots_per_page(self->pages->page_size);
    return site_ref_of(self->page_ids[(uint32_t)slot / per_page], (uint32_t)slot % per_page);
}

static hl_status write_slots(builder *self, page_header *page, const voronoi_site *head)
{
    const size_t per_page = slots_per_page(self->pages->page_size), degree = self->refs.count;
    for (size_t done = 0; head || done < degree; head = NULL) {
        const site_ref next =
            degree - done > SLOT_LINKS ? ref_of_slot(self, self->slots_done + 1) : NO_SITE;
        done += slot_fill((record_slot *)(void *)(page + 1) + page->count++, head,
                          self->refs.items + done, degree - done, next);
        if (++self->slots_done < self->slot_count && page->count < per_page)
            continue;
        TRY(pager_put(self->pages, self->page_ids[(self->slots_done - 1) / per_page], page));
        memset(page + 1, 0, self->pages->page_size - sizeof *page);
        page->count = 0;
    }
    return HL_OK;
}

static hl_status write_site(builder *self, page_header *page, uint32_t index)
{
    ASSERT(self->slots_done == self->first_slots[index]); /* invariant 7 */
    TRY(delaunay_ring(&self->mesh, index, &self->ring));
    const size_t degree = self->refs.count = self->ring.count;
    TRY(ARRAY_RESERVE(self->refs, degree + 1));
    TRY(ARRAY_RESERVE(self->neighbours, degree + 1));
    for (size_t i = 0; i < degree; i++) {
        const uint32_t other = self->ring.items[i];
        voronoi_site *neighbour = &self->neighbours.items[i];
        neighbour->ref = self->refs.items[i] =
            other == OUTSIDE ? NO_SITE : ref_of_slot(self, self->first_slots[other]);
        neighbour->at = location_vec(self->locations[other == OUTSIDE ? index : other]);
    }
    const voronoi_site head = {.at = location_vec(self->locations[index]),
                               .key = self->keys[index],
                               .weight = self->weights[index]};
    self->maxdists[index] = maxdist_encode(
        cell_measure(head.at, self->neighbours.items, degree, self->target->frame).maxdist);
    TRY(write_slots(self, page, &head));
    return progress_add(self->progress, 1);
}

static hl_status write_sites(builder *self)
{
    page_header *page = mem_zeroed(self->pages->page_size, 1);
    self->maxdists = mem_alloc(self->site_count, sizeof *self->maxdists);
    hl_status status = page && self->maxdists ? HL_OK : HL_NO_MEMORY;
    if (page)
        page->kind = PAGE_SITES;
    for (uint32_t i = 0; i < self->site_count && status == HL_OK; i++)
        status = write_site(self, page, i);
    mem_free(page);
    return status;
}

static hl_status next_link(void *context, const node *leaf, size_t i, uint64_t *link)
{
    builder *self = context;
    const uint32_t index = self->site_of[self->points_done++];
    *link = link_make(ref_of_slot(self, self->first_slots[index]),
                      leaf->keys[i] == self->keys[index] ? self->maxdists[index] : 0);
    return HL_OK;
}

static hl_status build(builder *self)
{
    TRY(find_sites(self));
    self->target->sites = self->site_count;
    self->target->frame = frame_around(self->tree);
    TRY(delaunay_build(&self->mesh, self->locations, self->site_count, self->progress));
    TRY(lay_out(self));
    TRY(write_sites(self));
    ASSERT(self->slots_done == self->slot_count); /* invariant 7 */
    delaunay_release(&self->mesh);
    self->points_done = 0;
    return tree_relink(self->pages, self->tree, next_link, self);
}

hl_status diagram_build(pager *pages, rtree *tree, diagram *self, workspace space,
                        job_progress *progress)
{
    TRY(memory_suffices(tree->root.points, space.memory));
    builder state = {pages, tree, self, progress, .point_count = tree->root.points};
    const hl_status status = state.point_count > 0 ? build(&state) : HL_OK;
    release_points(&state);
    delaunay_release(&state.mesh);
    void *const blocks[] = {state.site_of,         state.locations,   state.keys,
                            state.weights,         state.first_slots, state.maxdists,
                            state.page_ids,        state.ring.items,  state.refs.items,
                            state.neighbours.items};
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        mem_free(blocks[i]);
    return status;
}
