#include "tools/write/polygons.h"

#include "tools/write/escape.h"

typedef struct notation {
    const char *list_start, *list_end;
    const char *part_start, *part_end;
    const char *between_coordinates, *between_vertices;
} notation;

static void write_parts(buffer *out, const notation *marks, const hl_ring *parts, size_t count)
{
    buffer_add_text(out, count > 1 ? marks->list_start : "");
    for (size_t part = 0; part < count; part++) {
        buffer_add_text(out, part ? "," : "");
        buffer_add_text(out, marks->part_start);
        /* Both formats repeat the first vertex. */
        for (size_t i = 0; i <= parts[part].count; i++) {
            const hl_vertex vertex = parts[part].vertices[i < parts[part].count ? i : 0];
            buffer_add_text(out, i ? marks->between_vertices : "");
            write_number(out, vertex.x);
            buffer_add_text(out, marks->between_coordinates);
            write_number(out, vertex.y);
        }
        buffer_add_text(out, marks->part_end);
    }
    buffer_add_text(out, count > 1 ? marks->list_end : "");
}

void write_wkt_polygons(buffer *out, const hl_ring *parts, size_t count)
{
    static const notation wkt = {"(", ")", "((", "))", " ", ","};
    buffer_add_text(out, count > 1 ? "MULTIPOLYGON " : "POLYGON ");
    buffer_add_text(out, count ? "" : "EMPTY");
    write_parts(out, &wkt, parts, count);
}

void write_geojson_polygons(buffer *out, const hl_ring *parts, size_t count)
{
    static const notation geojson = {"[", "]", "[[[", "]]]", ",", "],["};
    buffer_format(out, "{\"type\":\"%sPolygon\",\"coordinates\":%s", count > 1 ? "Multi" : "",
                  count ? "" : "[]");
    write_parts(out, &geojson, parts, count);
    buffer_add_char(out, '}');
}
