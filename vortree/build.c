#include "vortree/build.h"

#include "rstar/walk.h"
#include "vortree/cell.h"
#include "vortree/order.h"
#include "vortree/relink.h"

/* Beyond the memory, the block cache takes these eighths of it. The rest is for one thing at a
 * time: the order of the curve, a cavity, or a ring. */
enum { CACHE_EIGHTHS = 3 };

typedef struct site_facts {
    int64_t key;
    uint32_t weight;
    uint16_t maxdist, unused;
} site_facts;

/* Points are numbered in the order of the tree's leaves, and sites along the curve. */
typedef struct builder {
    pager *pages;
    rtree *tree;
    diagram *target;
    workspace space;
    job_progress *progress;
    size_t point_count, points_done, site_count;

    block_cache cache;
    curve_order order;
    site_location last_location;
    site_facts last_facts;

    cached_array site_of; /* for each point; the others are for each site */
    cached_array locations, facts, first_slots;
    delaunay mesh;

    page_id *page_ids;
    size_t slot_count, slots_done;
    index_list ring;
    site_ring refs;
    site_list neighbours;
} builder;

hl_status diagram_fits(uint64_t points)
{
    if (points > MAX_DIAGRAM_POINTS)
        return FAIL(HL_INVALID, "a VoR-tree is built of at most %d points", MAX_DIAGRAM_POINTS);
    return HL_OK;
}

static hl_status collect_leaf(void *context, const node *leaf)
{
    builder *self = context;
    if (self->points_done + leaf->boxes.count > self->point_count)
        return PAGE_DAMAGED(leaf->page, "its tree has more points than on record");
    for (size_t i = 0; i < leaf->boxes.count; i++) {
        const stored_point point = node_point(leaf, i);
        if (!box_contains(self->order.bounds, point.at))
            return PAGE_DAMAGED(leaf->page, "a point in it lies outside its tree's box");
        TRY(curve_order_add(&self->order,
                            (curve_point){0, {point.x, point.y}, point.key, self->points_done++}));
        TRY(progress_add(self->progress, 0));
    }
    return HL_OK;
}

static hl_status add_to_site(void *context, const curve_point *point)
{
    builder *self = context;
    if (self->site_count == 0 ||
        !vec_equal(location_vec(point->at), location_vec(self->last_location))) {
        self->last_location = point->at;
        self->last_facts = (site_facts){.key = point->key};
        TRY(CACHED_WRITE(self->locations, self->site_count++, &point->at));
    }
    const uint32_t site = (uint32_t)self->site_count - 1;
    self->last_facts.weight++;
    TRY(CACHED_WRITE(self->facts, site, &self->last_facts));
    TRY(CACHED_WRITE(self->site_of, point->number, &site));
    return progress_add(self->progress, 1);
}

static hl_status find_sites(builder *self)
{
    const size_t count = self->point_count;
    block_cache *cache = count > self->space.memory / DIAGRAM_BYTES_PER_POINT ? &self->cache : NULL;
    if (cache)
        TRY(block_cache_open(cache, workspace_share(self->space, CACHE_EIGHTHS)));
    TRY(cached_array_open(&self->site_of, cache, count * sizeof(uint32_t)));
    TRY(cached_array_open(&self->locations, cache, count * sizeof(site_location)));
    TRY(cached_array_open(&self->facts, cache, count * sizeof(site_facts)));
    TRY(curve_order_open(&self->order,
                         cache ? workspace_share(self->space, 8 - CACHE_EIGHTHS) : self->space,
                         count, box_of_extent(tree_extent(self->tree))));
    TRY(tree_walk(&(tree_view){self->pages, self->tree, HL_ROLE_OTHER},
                  &(tree_visitor){.leaf = collect_leaf, .context = self}));
    if (self->points_done < count)
        return PAGE_DAMAGED(self->tree->root.page, "its tree has fewer points than on record");
    TRY(curve_order_visit(&self->order, add_to_site, self));
    curve_order_close(&self->order);
    return HL_OK;
}

static hl_status number_slots(builder *self)
{
    uint32_t longest = 0;
    TRY(cached_array_open(&self->first_slots, self->locations.cache,
                          self->site_count * sizeof(uint32_t)));
    TRY(delaunay_degrees(&self->mesh, &self->first_slots, self->progress));
    for (size_t i = 0; i < self->site_count; i++) {
        const uint32_t first = (uint32_t)self->slot_count;
        uint32_t degree;
        TRY(CACHED_READ(self->first_slots, i, &degree));
        TRY(CACHED_WRITE(self->first_slots, i, &first));
        self->slot_count += slots_for_degree(degree);
        longest = MAX(longest, degree);
    }
    return longest > self->space.memory / RING_BYTES_PER_NEIGHBOUR ? ring_too_long(longest) : HL_OK;
}

static hl_status lay_out(builder *self)
{
    const size_t per_page = slots_per_page(self->pages->page_size);
    TRY(number_slots(self));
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

static inline hl_status ref_of_site(const builder *self, uint32_t site, site_ref *ref)
{
    uint32_t slot;
    TRY(CACHED_READ(self->first_slots, site, &slot));
    *ref = ref_of_slot(self, slot);
    return HL_OK;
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
    site_location at;
    site_facts facts;
    TRY(CACHED_READ(self->locations, index, &at));
    TRY(CACHED_READ(self->facts, index, &facts));
    const voronoi_site head = {.at = location_vec(at), .key = facts.key, .weight = facts.weight};
    TRY(delaunay_ring(&self->mesh, index, &self->ring));
    const size_t degree = self->refs.count = self->ring.count;
    TRY(ARRAY_RESERVE(self->refs, degree + 1));
    TRY(ARRAY_RESERVE(self->neighbours, degree + 1));
    for (size_t i = 0; i < degree; i++) {
        const uint32_t other = self->ring.items[i];
        voronoi_site *neighbour = &self->neighbours.items[i];
        neighbour->ref = NO_SITE;
        if (other != OUTSIDE)
            TRY(ref_of_site(self, other, &neighbour->ref));
        TRY(CACHED_READ(self->locations, other == OUTSIDE ? index : other, &at));
        neighbour->at = location_vec(at);
        self->refs.items[i] = neighbour->ref;
    }
    facts.maxdist = maxdist_encode(
        cell_measure(head.at, self->neighbours.items, degree, self->target->frame).maxdist);
    TRY(CACHED_WRITE(self->facts, index, &facts));
    TRY(write_slots(self, page, &head));
    return progress_add(self->progress, 1);
}

static hl_status write_sites(builder *self)
{
    page_header *page = mem_zeroed(self->pages->page_size, 1);
    hl_status status = page ? HL_OK : HL_NO_MEMORY;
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
    uint32_t site;
    site_facts facts;
    site_ref ref;
    TRY(CACHED_READ(self->site_of, self->points_done++, &site));
    TRY(CACHED_READ(self->facts, site, &facts));
    TRY(ref_of_site(self, site, &ref));
    *link = link_make(ref, leaf->keys[i] == facts.key ? facts.maxdist : 0);
    return progress_add(self->progress, 0);
}

static hl_status build(builder *self)
{
    TRY(find_sites(self));
    self->target->sites = self->site_count;
    self->target->frame = frame_around(self->tree);
    TRY(delaunay_build_beside(&self->mesh, &self->locations, self->site_count, self->space,
                              self->progress));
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
    builder state = {pages, tree, self, space, progress, .point_count = tree->root.points};
    const hl_status status = state.point_count > 0 ? build(&state) : HL_OK;
    curve_order_close(&state.order);
    delaunay_release(&state.mesh);
    cached_array_close(&state.site_of);
    cached_array_close(&state.locations);
    cached_array_close(&state.facts);
    cached_array_close(&state.first_slots);
    block_cache_close(&state.cache);
    mem_free(state.page_ids);
    mem_free(state.ring.items);
    mem_free(state.refs.items);
    mem_free(state.neighbours.items);
    return status;
}
