/* A zone as polygons within a clip box, on the plane and on the sphere. */
#ifndef QUERY_ZONE_OUTLINE_H
#define QUERY_ZONE_OUTLINE_H

#include "query/search.h"
#include "query/zone/level.h"

hl_box plane_default_clip(const search *self);

/* These return longitudes from -180 to 180. A box with x0 > x1 crosses the antimeridian. */
hl_box sphere_default_clip(const search *self);
hl_box sphere_wrap_clip(hl_box clip);

/* These fill in the result's parts, area and clipped flag, given result->clip. */
hl_status plane_draw_zone(const search *self, const k_level *zone, hl_zone_result *result);
hl_status sphere_draw_zone(const search *owner, const k_level *zone, hl_zone_result *result);

#endif
