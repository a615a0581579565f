#include "tools/draw/map.h"

#include <float.h>
#include <math.h>

enum { LEAST_HEIGHT = MAP_WIDTH / 2, LEAST_STEPS = 64 /* of a double, across the map */ };

static const double radians_per_degree = M_PI / 180;
static const double least_span = 1e-45; /* well above what the library takes for 0 */

static double clamp(double value, double limit)
{
    return fmax(-limit, fmin(limit, value));
}

/* On the sphere it is equirectangular, true to scale at the centre. */
map map_around(hl_box box, hl_metric metric, double margin)
{
    const hl_vertex centre = {(box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2};
    const double squeeze = metric == HL_SPHERE ? fmax(cos(centre.y * radians_per_degree), 0.01) : 1;
    const double width = (box.x1 - box.x0) * squeeze, height = box.y1 - box.y0;
    const double span = fmax(width, height) > 0 ? fmax(width, height) : 1;
    const double least =
        fmax(least_span, LEAST_STEPS * DBL_EPSILON * fmax(fabs(centre.x), fabs(centre.y)));
    const double scale = MAP_WIDTH / fmax(span * (1 + 2 * margin), least);
    const double rows = ceil((height + 2 * margin * span) * scale);
    return (map){metric, centre, scale * squeeze, scale,
                 (int)fmin(MAP_WIDTH, fmax(LEAST_HEIGHT, rows))};
}

/* Subtracting first keeps the detail of points that are far from the origin. */
hl_vertex map_project(const map *page, double x, double y)
{
    return (hl_vertex){MAP_WIDTH / 2.0 + (x - page->centre.x) * page->x_scale,
                       page->height / 2.0 - (y - page->centre.y) * page->y_scale};
}

hl_box map_box(const map *page, double beyond)
{
    const bool sphere = page->metric == HL_SPHERE;
    const double x_limit = sphere ? 180 : HL_MAX_COORDINATE,
                 y_limit = sphere ? 90 : HL_MAX_COORDINATE;
    const double dx = (MAP_WIDTH / 2.0 + beyond) / page->x_scale;
    const double dy = (page->height / 2.0 + beyond) / page->y_scale;
    return (hl_box){clamp(page->centre.x - dx, x_limit), clamp(page->centre.y - dy, y_limit),
                    clamp(page->centre.x + dx, x_limit), clamp(page->centre.y + dy, y_limit)};
}

double map_pixel_distance(const map *page, const char **unit)
{
    *unit = "";
    if (page->metric == HL_PLANE)
        return 1 / page->y_scale;
    const double metres = HL_EARTH_RADIUS * radians_per_degree / page->y_scale;
    *unit = metres < 10 ? " m" : " km";
    return metres < 10 ? metres : metres / 1000;
}
