/* hl_zone: a zone as polygons within a box. */
#include "query/zone/arrangement.h"
#include "query/zone/fill.h"
#include "query/zone/globe.h"
#include "query/zone/zone.h"

typedef struct outline {
    influence_zone zone;
    filler fill;
    ring_set rings;
} outline;

typedef struct request {
    const hl_zone_query *query;
    hl_zone_result *result;
} request;

static void release_outline(void *scratch)
{
    outline *self = scratch;
    zone_release(&self->zone);
    fill_release(&self->fill);
    rings_release(&self->rings);
}

static const scratch_kind outline_kind = {sizeof(outline), release_outline};

/* A side of no length borrows the other's, and a single point gets a margin of its own size. */
static hl_box default_clip(const search *self)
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

static hl_status choose_clip(const search *self, const hl_zone_query *query, hl_box *clip)
{
    if (!query->has_clip) {
        *clip = self->metric == HL_SPHERE ? globe_default_clip(self) : default_clip(self);
        return HL_OK;
    }
    *clip = query->clip;
    TRY(metric_admit(self->metric, &clip->x0, &clip->y0));
    TRY(metric_admit(self->metric, &clip->x1, &clip->y1));
    bool has_width = clip->x0 < clip->x1;
    if (self->metric == HL_SPHERE) {
        has_width |= remainder(clip->x0 - clip->x1, 360) != 0;
        *clip = globe_wrapped(*clip);
    }
    if (!has_width || clip->y0 >= clip->y1)
        return FAIL(HL_INVALID, "a clip box goes from its lower left corner to its upper right "
                                "one, and has some area");
    return HL_OK;
}

/* Vertices a few roundings apart, as where bisectors almost meet in a point, are given as one. */
static bool are_indistinct(vec q, vec a, vec b)
{
    const double size = fabs(a.x) + fabs(a.y);
    return fabs(a.x - b.x) <= 0x1p-48 * size + 0x1p-52 * fabs(q.x) &&
           fabs(a.y - b.y) <= 0x1p-48 * size + 0x1p-52 * fabs(q.y);
}

static hl_status round_zone(const influence_zone *zone, ring_set *out, hl_zone_result *result)
{
    const box clip = {{result->clip.x0, result->clip.y0, 0}, {result->clip.x1, result->clip.y1, 0}};
    const zone_vertex *all = zone->vertices.items;
    size_t end = zone->vertices.count;
    while (end > 1 && are_indistinct(zone->q, all[0].offset, all[end - 1].offset))
        end--;
    rings_clear(out);
    for (size_t i = 0, last = 0; i < end; i++) {
        const vec at = vec_plus(zone->q, all[i].offset);
        result->clipped |= !box_contains(clip, at);
        if (i > 0 && are_indistinct(zone->q, all[last].offset, all[i].offset))
            continue;
        last = i;
        TRY(ARRAY_PUSH(out->vertices, (hl_vertex){at.x, at.y}));
    }
    return HL_OK;
}

/* Turns the rounded vertices into polygons within the box. Most zones are one as they stand. */
static hl_status make_polygons(outline *self, const hl_zone_result *result)
{
    const hl_ring ring = {self->rings.vertices.items, self->rings.vertices.count, false};
    if (!result->clipped && ring_is_star(ring, (hl_vertex){self->zone.q.x, self->zone.q.y}))
        return rings_close(&self->rings);
    fill_start(&self->fill, result->clip);
    for (size_t i = 0; i < ring.count; i++)
        TRY(fill_add_edge(&self->fill, ring.vertices[i], ring.vertices[(i + 1) % ring.count]));
    rings_clear(&self->rings);
    TRY(fill_finish(&self->fill, false, &self->rings));
    rings_start_on_rim(&self->rings, result->clip);
    return HL_OK;
}

static hl_status draw_zone(search *self)
{
    const request *asked = self->context;
    hl_zone_result *result = asked->result;
    TRY(choose_clip(self, asked->query, &result->clip));
    if (self->metric == HL_SPHERE)
        return globe_draw_zone(self, result);
    outline *work = reader_scratch(self->reader, &outline_kind);
    if (!work)
        return HL_NO_MEMORY;
    const hl_box clip = result->clip;
    TRY(zone_build(&work->zone, self, (box){{clip.x0, clip.y0, 0}, {clip.x1, clip.y1, 0}}, NULL));
    TRY(round_zone(&work->zone, &work->rings, result));
    TRY(make_polygons(work, result));
    TRY(rings_publish(&work->rings, result));
    for (size_t i = 0; i < result->part_count; i++)
        result->area += ring_area(result->parts[i]);
    return HL_OK;
}

hl_status hl_zone(hl_reader *reader, const hl_zone_query *query, hl_zone_result *result)
{
    static const algorithm drawing = {"zone", draw_zone, .largest_k = ZONE_LARGEST_K};
    /* With users, so that the limit is k itself. */
    const hl_query reverse = {.kind = HL_RKNN,
                              .layer = query->layer,
                              .users = query->layer,
                              .site = query->site,
                              .k = query->k,
                              .count_only = true};
    hl_result found;
    *result = (hl_zone_result){0};
    const hl_status status =
        search_run(reader, &reverse, &drawing, &(request){query, result}, &found);
    if (status != HL_OK)
        *result = (hl_zone_result){0};
    result->site = found.site;
    return status;
}
