/* The outline of a zone on the plane. */
#include "query/zone/fill.h"
#include "query/zone/outline.h"

typedef struct outline {
    filler fill;
    ring_set rings;
} outline;

static void release_outline(void *scratch)
{
    outline *self = scratch;
    fill_release(&self->fill);
    rings_release(&self->rings);
}

static const scratch_kind outline_kind = {sizeof(outline), release_outline};

/* The bounding box of the facilities and the site, a tenth wider on every side. A side of zero
 * length uses the other side's length, and a single point uses the size of its coordinates. */
hl_box plane_default_clip(const search *self)
{
    const rtree *tree = self->facilities.tree;
    box all = {self->q, self->q};
    if (tree->root.height > 0)
        all = box_including(tree_whole(tree).bounds, self->q);
    const vec size = vec_minus(all.hi, all.lo);
    const double magnitude = greater(fabs(self->q.x), fabs(self->q.y));
    const double spare = size.x + size.y > 0 ? size.x + size.y : greater(magnitude, 1);
    const double x = greater((size.x > 0 ? size.x : spare) / 10, fabs(self->q.x) * 0x1p-50 + 1e-50);
    const double y = greater((size.y > 0 ? size.y : spare) / 10, fabs(self->q.y) * 0x1p-50 + 1e-50);
    const double most = HL_MAX_COORDINATE;
    return (hl_box){greater(all.lo.x - x, -most), greater(all.lo.y - y, -most),
                    lesser(all.hi.x + x, most), lesser(all.hi.y + y, most)};
}

/* Vertices a few roundings apart are merged. They arise where bisectors almost meet in a
 * point. */
static bool are_indistinct(vec q, vec a, vec b)
{
    const double size = fabs(a.x) + fabs(a.y);
    return fabs(a.x - b.x) <= 0x1p-48 * size + 0x1p-52 * fabs(q.x) &&
           fabs(a.y - b.y) <= 0x1p-48 * size + 0x1p-52 * fabs(q.y);
}

static hl_status round_zone(const k_level *zone, ring_set *out, hl_zone_result *result)
{
    const box clip = {{result->clip.x0, result->clip.y0, 0}, {result->clip.x1, result->clip.y1, 0}};
    const vec q = zone->rivals.q;
    const level_corner *all = zone->corners.items;
    size_t end = zone->corners.count;
    while (end > 1 && are_indistinct(q, all[0].offset, all[end - 1].offset))
        end--;
    rings_clear(out);
    for (size_t i = 0, last = 0; i < end; i++) {
        const vec at = vec_plus(q, all[i].offset);
        result->clipped |= !box_contains(clip, at);
        if (i > 0 && are_indistinct(q, all[last].offset, all[i].offset))
            continue;
        last = i;
        TRY(ARRAY_PUSH(out->vertices, (hl_vertex){at.x, at.y}));
    }
    return HL_OK;
}

/* Turns the rounded vertices into valid polygons within the box. Most zones need no repair. */
static hl_status make_polygons(outline *self, vec q, const hl_zone_result *result)
{
    const hl_ring ring = {self->rings.vertices.items, self->rings.vertices.count, false};
    if (!result->clipped && ring_is_star(ring, (hl_vertex){q.x, q.y}))
        return rings_close(&self->rings);
    fill_start(&self->fill, result->clip);
    for (size_t i = 0; i < ring.count; i++)
        TRY(fill_add_edge(&self->fill, ring.vertices[i], ring.vertices[(i + 1) % ring.count]));
    rings_clear(&self->rings);
    TRY(fill_finish(&self->fill, false, &self->rings));
    rings_start_on_border(&self->rings, result->clip);
    return HL_OK;
}

hl_status plane_draw_zone(const search *self, const k_level *zone, hl_zone_result *result)
{
    outline *work = reader_scratch(self->reader, &outline_kind);
    if (!work)
        return HL_NO_MEMORY;
    TRY(round_zone(zone, &work->rings, result));
    TRY(make_polygons(work, self->q, result));
    TRY(rings_publish(&work->rings, result));
    for (size_t i = 0; i < result->part_count; i++)
        result->area += ring_area(result->parts[i]);
    return HL_OK;
}
