/* The projection from a layer's coordinates to the page. Nothing else knows of either's units. */
#ifndef TOOLS_DRAW_MAP_H
#define TOOLS_DRAW_MAP_H

#include "hinterland.h"

enum { MAP_WIDTH = 640 };

typedef struct map {
    hl_metric metric;
    hl_vertex centre;
    double x_scale, y_scale; /* pixels for a unit of each coordinate */
    int height;
} map;

/* Shows all of a box, with a margin on each side as a share of its size. */
map map_around(hl_box box, hl_metric metric, double margin);

/* Pixels from the map's upper left corner. The layer's y goes up the page. */
hl_vertex map_project(const map *page, double x, double y);

/* The valid coordinates on the map and up to some pixels beyond its edge. */
hl_box map_box(const map *page, double beyond);

/* The distance that a pixel stands for at the centre, and its unit, which may be "". */
double map_pixel_distance(const map *page, const char **unit);

static inline bool box_holds(hl_box box, double x, double y)
{
    return x >= box.x0 && x <= box.x1 && y >= box.y0 && y <= box.y1;
}

#endif
