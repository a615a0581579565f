/* The parts of a picture: a heading, a framed map, and beside it a legend and a scale.
 * Call svg_open, draw on the map, svg_leave_map, add to the legend, and svg_close. */
#ifndef TOOLS_DRAW_SVG_H
#define TOOLS_DRAW_SVG_H

#include "base/buffer.h"
#include "tools/draw/map.h"

/* Each differs from the others in shape or fill as well as in colour. */
typedef enum mark {
    MARK_OTHER_USER,
    MARK_FACILITY,
    MARK_ANSWER,
    MARK_SITE,
    MARK_DOT,
    MARK_ZONE,
    MARK_BOX
} mark;

enum { SVG_NAME_CHARACTERS = 24 }; /* of a layer or an id in a heading */

/* The texts here and in svg_legend are XML already. */
void svg_open(buffer *out, const map *page, buffer *title, buffer *subtitle);

/* Marks take their colours from the group that they are in. */
void svg_group(buffer *out, mark kind);
void svg_end_group(buffer *out);

/* size is 1 for the size in the legend. */
void svg_point(buffer *out, const map *page, mark kind, double x, double y, double size);

/* label, which may be NULL, shows under the pointer. */
void svg_polygons(buffer *out, const map *page, const hl_ring *parts, size_t count,
                  const char *label);
void svg_box(buffer *out, const map *page, hl_box box);
void svg_leave_map(buffer *out, const map *page);
void svg_legend(buffer *out, int row, mark kind, const char *name, const char *detail);
void svg_close(buffer *out, const map *page);

#endif
