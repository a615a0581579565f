/* hl_zone on the sphere. */
#ifndef QUERY_ZONE_GLOBE_H
#define QUERY_ZONE_GLOBE_H

#include "query/search.h"

/* Both give a box with longitudes from -180 to 180, where x0 > x1 crosses the antimeridian. */
hl_box globe_default_clip(const search *self);
hl_box globe_wrapped(hl_box clip);

/* Fills in the parts, the area and clipped, for result->clip. */
hl_status globe_draw_zone(const search *owner, hl_zone_result *result);

#endif
