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
    int pole; /* 1 or -1: the map is centred on that pole, with true distances from it */
} map;

/* On the sphere, x0 > x1 crosses the antimeridian in all boxes here. */

/* Shows all of a box, with a margin on each side as a share of its size. */
map map_around(hl_box box, hl_metric metric, double margin);

/* Pixels from the map's upper left corner. The layer's y goes up the page. */
hl_vertex map_project(const map *page, double x, double y);

/* The same, but longitudes past the antimeridian are not wrapped. */
hl_vertex map_project_unwrapped(const map *page, double x, double y);

/* Whether a place is on the map, or up to some pixels beyond its edge. */
bool map_shows(const map *page, double x, double y, double beyond);

/* The valid coordinates on the map and up to some pixels beyond its edge. */
hl_box map_box(const map *page, double beyond);

/* The distance that a pixel stands for at the centre, and its unit, which may be "". */
double map_pixel_distance(const map *page, const char **unit);

bool box_holds(hl_box box, hl_metric metric, double x, double y);

/* The box's right side, beyond 180 if it crosses the antimeridian. */
static inline double box_right(hl_box box)
{
    return box.x0 > box.x1 ? box.x1 + 360 : box.x1;
}

#endif
