#include "tools/draw/map.h"

#include <float.h>
#include <math.h>

enum { LEAST_HEIGHT = MAP_WIDTH / 2, LEAST_STEPS = 64 /* of a double, across the map */ };
enum { POLAR_LATITUDE = 40 };

static const double radians_per_degree = M_PI / 180;
static const double least_span = 1e-45; /* well above what the library takes for 0 */

static double clamp(double value, double limit)
{
    return fmax(-limit, fmin(limit, value));
}

bool box_holds(hl_box box, hl_metric metric, double x, double y)
{
    if (metric == HL_SPHERE)
        x -= 360 * floor((x - box.x0) / 360);
    return x >= box.x0 && x <= box_right(box) && y >= box.y0 && y <= box.y1;
}

static map polar_map(hl_box box, double margin)
{
    const int pole = box.y0 > 0 ? 1 : -1;
    const double radius = fmax(90 - fmin(fabs(box.y0), fabs(box.y1)), 1e-9);
    const double scale = MAP_WIDTH / (2 * radius * (1 + margin));
    return (map){HL_SPHERE, {0, 90 * pole}, scale, scale, MAP_WIDTH, pole};
}

/* On the sphere it is equirectangular, true to scale at the centre, unless it goes far round a
 * pole. What is wider than half the globe gets all of it. */
map map_around(hl_box box, hl_metric metric, double margin)
{
    if (metric == HL_SPHERE) {
        box.x1 = box_right(box);
        const double padding = margin * (box.y1 - box.y0), round = box.x1 - box.x0;
        if ((box.y0 > POLAR_LATITUDE || box.y1 < -POLAR_LATITUDE) &&
            (round > 60 || box.y1 + padding >= 90 || box.y0 - padding <= -90))
            return polar_map(box, margin);
        if (round > 180)
            return (map){metric, {0, 0}, MAP_WIDTH / 360.0, MAP_WIDTH / 360.0, MAP_WIDTH / 2, 0};
    }
    const hl_vertex centre = {(box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2};
    const double squeeze = metric == HL_SPHERE ? fmax(cos(centre.y * radians_per_degree), 0.01) : 1;
    const double width = (box.x1 - box.x0) * squeeze, height = box.y1 - box.y0;
    const double span = fmax(width, height) > 0 ? fmax(width, height) : 1;
    const double least =
        fmax(least_span, LEAST_STEPS * DBL_EPSILON * fmax(fabs(centre.x), fabs(centre.y)));
    const double scale = MAP_WIDTH / fmax(span * (1 + 2 * margin), least);
    const double rows = ceil((height + 2 * margin * span) * scale);
    return (map){
        metric, centre, scale * squeeze, scale, (int)fmin(MAP_WIDTH, fmax(LEAST_HEIGHT, rows)), 0};
}

/* Subtracting first keeps the detail of points that are far from the origin. */
hl_vertex map_project_unwrapped(const map *page, double x, double y)
{
    if (page->pole) {
        const double radius = (90 - page->pole * y) * page->y_scale, turn = x * radians_per_degree;
        return (hl_vertex){MAP_WIDTH / 2.0 + radius * sin(turn),
                           page->height / 2.0 + page->pole * radius * cos(turn)};
    }
    return (hl_vertex){MAP_WIDTH / 2.0 + (x - page->centre.x) * page->x_scale,
                       page->height / 2.0 - (y - page->centre.y) * page->y_scale};
}

hl_vertex map_project(const map *page, double x, double y)
{
    if (page->metric == HL_SPHERE && fabs(x - page->centre.x) > 180)
        x -= 360 * round((x - page->centre.x) / 360);
    return map_project_unwrapped(page, x, y);
}

bool map_shows(const map *page, double x, double y, double beyond)
{
    const hl_vertex at = map_project(page, x, y);
    return at.x >= -beyond && at.x <= MAP_WIDTH + beyond && at.y >= -beyond &&
           at.y <= page->height + beyond;
}

hl_box map_box(const map *page, double beyond)
{
    const bool sphere = page->metric == HL_SPHERE;
    const double limit = sphere ? 90 : HL_MAX_COORDINATE;
    const double dx = (MAP_WIDTH / 2.0 + beyond) / page->x_scale;
    const double dy = (page->height / 2.0 + beyond) / page->y_scale * (page->pole ? M_SQRT2 : 1);
    const double x0 = page->centre.x - dx, y0 = clamp(page->centre.y - dy, limit);
    const double x1 = page->centre.x + dx, y1 = clamp(page->centre.y + dy, limit);
    if (!sphere)
        return (hl_box){clamp(x0, limit), y0, clamp(x1, limit), y1};
    if (page->pole || dx >= 180)
        return (hl_box){-180, y0, 180, y1};
    return (hl_box){remainder(x0, 360), y0, remainder(x1, 360), y1};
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
