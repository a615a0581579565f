#include "tools/draw/zone_map.h"

#include "formats/write/escape.h"
#include "tools/draw/svg.h"

#include <inttypes.h>
#include <math.h>

void zone_map_open(buffer *out, const map *page, const hl_zone_query *query, bool all)
{
    const hl_layer_info layer = hl_layer_describe(query->layer);
    buffer title = {0}, subtitle = {0};
    if (all && query->k == 1)
        buffer_add_text(&title, "Voronoi diagram");
    else
        buffer_format(&title, "Influence zones, k = %" PRIu64, query->k);
    buffer_add_text(&subtitle, "Facilities: ");
    write_xml_text(&subtitle, layer.name, SVG_NAME_CHARACTERS);
    buffer_format(&subtitle, " (%" PRIu64 ")", layer.points);
    svg_open(out, page, &title, &subtitle);
    buffer_free(&title);
    buffer_free(&subtitle);

    /* All zones together cover each place k times, and the more there are the finer the lines. */
    const double count = all ? (double)layer.points : 1,
                 depth = fmin((double)query->k, fmax(count, 1));
    svg_group(out, MARK_ZONE);
    buffer_format(out, "<g fill-opacity=\"%.3f\" stroke-width=\"%.2f\">\n", 0.18 / depth,
                  fmax(0.2, fmin(1.4, 25 / sqrt(1 + count * depth))));
}

/* A site's dot shrinks with its zone, so that dense places stay legible. */
static double dot_size(const map *page, const hl_zone_result *zone)
{
    const double unit = page->metric == HL_SPHERE ? HL_EARTH_RADIUS * M_PI / 180 : 1;
    return fmax(0.12, fmin(1, sqrt(zone->area) / unit * page->y_scale / 30));
}

void zone_map_add(buffer *out, const map *page, const hl_zone_result *zone, const char *label)
{
    svg_polygons(out, page, zone->parts, zone->part_count, label);
    if (!map_shows(page, zone->site.x, zone->site.y, 0))
        return;
    svg_group(out, MARK_DOT);
    svg_point(out, page, MARK_DOT, zone->site.x, zone->site.y, dot_size(page, zone));
    svg_end_group(out);
}

void zone_map_close(buffer *out, const map *page, const hl_zone_query *query)
{
    svg_end_group(out);
    svg_end_group(out);
    svg_box(out, page, query->clip);
    svg_leave_map(out, page);
    svg_legend(out, 0, MARK_DOT, "Site", "");
    svg_legend(out, 1, MARK_ZONE, "Its influence zone", "");
    svg_legend(out, 2, MARK_BOX, "Clip box", "");
    svg_close(out, page);
}
