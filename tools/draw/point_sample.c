#include "tools/draw/point_sample.h"

#include "base/random.h"
#include "tools/cli/failure.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_MARKS = 2000, MAX_POINTS_READ = 1 << 20, PROBES_ACROSS = 44 };

int point_sample_key_order(const void *first, const void *second)
{
    const int64_t a = *(const int64_t *)first, b = *(const int64_t *)second;
    return (a > b) - (a < b);
}

static void keep(point_sample *found, const hl_match *point, const buffer *left_out)
{
    if (left_out->size == 0 ||
        !bsearch(&point->key, left_out->data, left_out->size / sizeof point->key, sizeof point->key,
                 point_sample_key_order))
        buffer_add(&found->points, point, sizeof *point);
}

/* Takes at most one point from each cell of a grid, without reading the others. The place
 * within the cell is random, or the picture would show a lattice that the data does not have. */
static bool probe(point_sample *found, hl_reader *reader, const hl_layer *layer, hl_box box,
                  const buffer *left_out)
{
    const double width = (box_right(box) - box.x0) / PROBES_ACROSS,
                 height = (box.y1 - box.y0) / PROBES_ACROSS;
    const hl_metric metric = hl_layer_describe(layer).metric;
    random_source chance = {0};
    for (int row = 0; row < PROBES_ACROSS; row++) {
        for (int column = 0; column < PROBES_ACROSS; column++) {
            const double left = box.x0 + column * width, y = box.y0 + row * height;
            const double x = metric == HL_SPHERE ? remainder(left, 360) : left;
            const double across = random_uniform(&chance), up = random_uniform(&chance);
            const hl_query query = {
                .kind = HL_KNN,
                .layer = layer,
                .k = 1,
                .site = {.kind = HL_SITE_AT, .x = x + width * across, .y = y + height * up}};
            hl_result nearest;
            if (!succeeded(hl_run(reader, &query, &nearest)))
                return false;
            if (nearest.count && box_holds((hl_box){x, y, x + width, y + height}, metric,
                                           nearest.rows->x, nearest.rows->y))
                keep(found, nearest.rows, left_out);
        }
    }
    return true;
}

bool point_sample_find(point_sample *found, hl_reader *reader, const hl_layer *layer,
                       const map *page, const buffer *left_out)
{
    hl_query query = {.kind = HL_BOX, .layer = layer, .box = map_box(page, 0), .count_only = true};
    hl_result result;
    if (!succeeded(hl_run(reader, &query, &result)))
        return false;
    found->count = result.count - left_out->size / sizeof(int64_t);
    if (result.count > MAX_POINTS_READ)
        return probe(found, reader, layer, query.box, left_out);
    query.count_only = false;
    if (!succeeded(hl_run(reader, &query, &result)))
        return false;
    for (size_t i = 0; i < result.count; i++)
        if (!page->pole || map_shows(page, result.rows[i].x, result.rows[i].y, 0))
            keep(found, &result.rows[i], left_out);
    /* The box of a polar map reaches beyond its sides. */
    found->count = found->points.size / sizeof(hl_match);
    return true;
}

size_t point_sample_shown(const point_sample *members)
{
    const size_t held = members->points.size / sizeof(hl_match);
    return held < MAX_MARKS ? held : MAX_MARKS;
}

/* The points are in order of distance, so even steps keep their density and both extremes. */
void point_sample_draw(buffer *out, const map *page, const point_sample *members, mark kind,
                       double size)
{
    const hl_match *points = (const void *)members->points.data;
    const size_t held = members->points.size / sizeof *points, shown = point_sample_shown(members);
    svg_group(out, kind);
    for (size_t i = 0; i < shown; i++) {
        const hl_match *point = &points[i ? i * (held - 1) / (shown - 1) : 0];
        svg_point(out, page, kind, point->x, point->y, size);
    }
    svg_end_group(out);
    out->failed |= members->points.failed;
}
