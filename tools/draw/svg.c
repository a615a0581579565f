#include "tools/draw/svg.h"

#include "formats/write/escape.h"

#include <math.h>

enum { MARGIN = 20, HEADING = 68, LEGEND_X = MAP_WIDTH + 22, LEGEND_WIDTH = 240, LEGEND_ROW = 46 };
enum { LONGEST_SCALE = 160 };

/* The colours are Okabe and Ito's, which stay apart under the common colour blindnesses. */
static const char *const styles[] = {
    [MARK_OTHER_USER] = "class=\"other-users\" fill=\"none\" stroke=\"#8c8c8c\"",
    [MARK_FACILITY] = "class=\"facilities\" fill=\"#0072b2\" stroke=\"#fff\" stroke-width=\".6\"",
    [MARK_ANSWER] = "class=\"answer\" fill=\"#d55e00\" stroke=\"#fff\" stroke-width=\".6\"",
    [MARK_SITE] = "class=\"site\" fill=\"#000\" stroke=\"#fff\" stroke-width=\"1.2\"",
    [MARK_DOT] = "class=\"sites\" fill=\"#000\" fill-opacity=\"1\" stroke=\"none\"",
    [MARK_ZONE] = ("class=\"zone\" fill=\"#e69f00\" fill-opacity=\".18\" stroke=\"#b87f00\" "
                   "stroke-width=\"1.4\" stroke-linejoin=\"round\""),
    [MARK_BOX] = "class=\"clip\" fill=\"none\" stroke=\"#555\" stroke-dasharray=\"4 3\"",
};

void svg_open(buffer *out, const map *page, buffer *title, buffer *subtitle)
{
    const int width = MARGIN + LEGEND_X + LEGEND_WIDTH, height = HEADING + page->height + MARGIN;
    buffer_format(out,
                  "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
                  "viewBox=\"0 0 %d %d\" font-family=\"sans-serif\" font-size=\"13\">\n"
                  "<title>%s</title>\n<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
                  width, height, width, height, buffer_string(title));
    buffer_format(out,
                  "<text x=\"%d\" y=\"32\" font-size=\"18\" font-weight=\"bold\">%s</text>\n"
                  "<text x=\"%d\" y=\"53\" fill=\"#555\">%s</text>\n",
                  MARGIN, buffer_string(title), MARGIN, buffer_string(subtitle));
    buffer_format(out,
                  "<clipPath id=\"map\"><rect width=\"%d\" height=\"%d\"/></clipPath>\n"
                  "<g transform=\"translate(%d %d)\">\n<g clip-path=\"url(#map)\">\n",
                  MAP_WIDTH, page->height, MARGIN, HEADING);
    out->failed |= title->failed || subtitle->failed;
}

void svg_group(buffer *out, mark kind)
{
    buffer_format(out, "<g %s>\n", styles[kind]);
}

void svg_end_group(buffer *out)
{
    buffer_add_text(out, "</g>\n");
}

static void add_square(buffer *out, hl_vertex at, double side)
{
    buffer_format(out, "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.3g\" height=\"%.3g\"/>\n",
                  at.x - side / 2, at.y - side / 2, side, side);
}

static void add_mark(buffer *out, mark kind, hl_vertex at, double size)
{
    if (kind == MARK_SITE)
        buffer_format(out,
                      "<path d=\"M%.1f %.1fm0-12 3.1 7.7 8.3.6-6.4 5.3 2.1 8.1-7.1-4.4-7.1 4.4 "
                      "2.1-8.1-6.4-5.3 8.3-.6z\"/>\n",
                      at.x, at.y);
    else if (kind == MARK_FACILITY)
        add_square(out, at, 8 * size);
    else if (kind == MARK_ZONE || kind == MARK_BOX)
        add_square(out, at, 16);
    else
        buffer_format(out, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%.2g\"/>\n", at.x, at.y,
                      (kind == MARK_ANSWER ? 3.8 : 2.5) * size);
}

void svg_point(buffer *out, const map *page, mark kind, double x, double y, double size)
{
    if (map_shows(page, x, y, MARGIN))
        add_mark(out, kind, map_project(page, x, y), size);
}

/* Whether an edge is only a seam of the projection, and no boundary of the zone. */
static bool is_seam(hl_vertex a, hl_vertex b)
{
    return (fabs(a.x) == 180 && a.x == b.x) || (fabs(a.y) == 90 && a.y == b.y);
}

static void add_ring(buffer *out, const map *page, const hl_ring *ring, double shift, bool seamless)
{
    hl_vertex from = ring->vertices[0], last = map_project_unwrapped(page, from.x + shift, from.y);
    buffer_format(out, "M%.1f %.1f", last.x, last.y);
    for (size_t i = 1; i < ring->count + (page->metric == HL_SPHERE); i++) {
        const hl_vertex to = ring->vertices[i % ring->count];
        const char pen = seamless && is_seam(from, to) ? 'M' : 'L';
        /* Around a pole, parallels are curves. */
        for (int left = page->pole ? (int)fabs(to.x - from.x) : 0; left >= 0; left--) {
            const double back = left ? left / fabs(to.x - from.x) : 0;
            const hl_vertex at = map_project_unwrapped(page, to.x + shift + back * (from.x - to.x),
                                                       to.y + back * (from.y - to.y));
            if (fabs(at.x - last.x) + fabs(at.y - last.y) < 0.2)
                continue; /* too near to be seen */
            buffer_format(out, "%c%.1f %.1f", pen, at.x, at.y);
            last = at;
        }
        from = to;
    }
    if (!seamless)
        buffer_add_char(out, 'z');
}

/* A map over the antimeridian shows each ring on either side of it. */
static void add_rings(buffer *out, const map *page, const hl_ring *parts, size_t count,
                      bool seamless)
{
    const double half = MAP_WIDTH / 2.0 / page->x_scale;
    const int turns = page->metric == HL_SPHERE && !page->pole;
    for (int turn = -turns; turn <= turns; turn++) {
        if (turns && fabs(360 * turn - page->centre.x) >= 180 + half)
            continue;
        for (size_t i = 0; i < count; i++)
            add_ring(out, page, &parts[i], 360 * turn, seamless);
    }
}

static bool has_seam(const hl_ring *parts, size_t count)
{
    for (const hl_ring *ring = parts; ring < parts + count; ring++)
        for (size_t i = 0; i < ring->count; i++)
            if (is_seam(ring->vertices[i], ring->vertices[(i + 1) % ring->count]))
                return true;
    return false;
}

void svg_polygons(buffer *out, const map *page, const hl_ring *parts, size_t count,
                  const char *label)
{
    if (count == 0)
        return;
    const bool outline_apart = page->metric == HL_SPHERE && has_seam(parts, count);
    if (outline_apart) {
        buffer_add_text(out, "<path fill=\"none\" d=\"");
        add_rings(out, page, parts, count, true);
        buffer_add_text(out, "\"/>\n");
    }
    buffer_add_text(out, outline_apart ? "<path stroke=\"none\" d=\"" : "<path d=\"");
    add_rings(out, page, parts, count, false);
    buffer_add_text(out, "\">");
    if (label) {
        buffer_add_text(out, "<title>");
        write_xml_text(out, label, HL_MAX_ID_BYTES);
        buffer_add_text(out, "</title>");
    }
    buffer_add_text(out, "</path>\n");
}

void svg_box(buffer *out, const map *page, hl_box box)
{
    box.x1 = box_right(box);
    const hl_vertex corners[] = {
        {box.x0, box.y0}, {box.x1, box.y0}, {box.x1, box.y1}, {box.x0, box.y1}};
    svg_group(out, MARK_BOX);
    svg_polygons(out, page, &(hl_ring){corners, 4, false}, 1, NULL);
    svg_end_group(out);
}

void svg_leave_map(buffer *out, const map *page)
{
    buffer_format(out,
                  "</g>\n<rect width=\"%d\" height=\"%d\" fill=\"none\" stroke=\"#bbb\"/>\n"
                  "<g class=\"legend\" transform=\"translate(%d)\">\n",
                  MAP_WIDTH, page->height, LEGEND_X);
}

void svg_legend(buffer *out, int row, mark kind, const char *name, const char *detail)
{
    const int y = 14 + row * LEGEND_ROW;
    svg_group(out, kind);
    add_mark(out, kind, (hl_vertex){10, y}, 1);
    svg_end_group(out);
    buffer_format(out,
                  "<text x=\"30\" y=\"%d\">%s</text>\n"
                  "<text x=\"30\" y=\"%d\" font-size=\"11\" fill=\"#555\">%s</text>\n",
                  y + 4, name, y + 20, detail);
}

/* The greatest of 1, 2 and 5 times a power of ten that is within the limit. */
static double round_length(double limit)
{
    const double power = pow(10, floor(log10(limit)));
    if (5 * power <= limit)
        return 5 * power;
    return 2 * power <= limit ? 2 * power : power;
}

void svg_close(buffer *out, const map *page)
{
    const char *unit;
    const double pixel = map_pixel_distance(page, &unit),
                 length = round_length(LONGEST_SCALE * pixel);
    buffer_format(
        out,
        "<path d=\"M2 %dv6h%.1fv-6\" fill=\"none\" stroke=\"#000\"/>\n"
        "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%g%s</text>\n</g>\n</g>\n</svg>\n",
        page->height - 7, length / pixel, 2 + length / pixel / 2, page->height - 10, length, unit);
}
