#include "formats/write/polygons.h"

#include "formats/write/escape.h"

typedef struct notation {
    const char *list_start, *list_end;
    const char *part_start, *part_end;
    const char *between_coordinates, *between_vertices, *before_hole;
} notation;

static bool are_several(const hl_ring *parts, size_t count)
{
    size_t polygons = 0;
    for (size_t i = 0; i < count; i++)
        polygons += !parts[i].hole;
    return polygons > 1;
}

static void write_parts(buffer *out, const notation *marks, const hl_ring *parts, size_t count)
{
    buffer_add_text(out, are_several(parts, count) ? marks->list_start : "");
    for (size_t part = 0; part < count; part++) {
        buffer_add_text(out, part && !parts[part].hole ? "," : "");
        buffer_add_text(out, parts[part].hole ? marks->before_hole : marks->part_start);
        /* Both formats repeat the first vertex. */
        for (size_t i = 0; i <= parts[part].count; i++) {
            const hl_vertex vertex = parts[part].vertices[i < parts[part].count ? i : 0];
            buffer_add_text(out, i ? marks->between_vertices : "");
            write_number(out, vertex.x);
            buffer_add_text(out, marks->between_coordinates);
            write_number(out, vertex.y);
        }
        if (part + 1 == count || !parts[part + 1].hole)
            buffer_add_text(out, marks->part_end);
    }
    buffer_add_text(out, are_several(parts, count) ? marks->list_end : "");
}

void write_wkt_polygons(buffer *out, const hl_ring *parts, size_t count)
{
    static const notation wkt = {"(", ")", "((", "))", " ", ",", "),("};
    buffer_add_text(out, are_several(parts, count) ? "MULTIPOLYGON " : "POLYGON ");
    buffer_add_text(out, count ? "" : "EMPTY");
    write_parts(out, &wkt, parts, count);
}

void write_geojson_polygons(buffer *out, const hl_ring *parts, size_t count)
{
    static const notation geojson = {"[", "]", "[[[", "]]]", ",", "],[", "]],[["};
    buffer_format(out, "{\"type\":\"%sPolygon\",\"coordinates\":%s",
                  are_several(parts, count) ? "Multi" : "", count ? "" : "[]");
    write_parts(out, &geojson, parts, count);
    buffer_add_char(out, '}');
}
