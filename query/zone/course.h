/* The boundary of a zone on the sphere, as short legs in longitude and latitude. No leg crosses the
 * antimeridian or the line of a side of the clip box, and the zone is on the left of each. Each
 * starts where the last one ended, or across the antimeridian from there: a boundary through a pole
 * has a leg along that pole. Rounding may make legs cross. */
#ifndef QUERY_ZONE_COURSE_H
#define QUERY_ZONE_COURSE_H

#include "query/zone/level.h"

#define DEGREE (M_PI / 180)

typedef struct waypoint {
    vec at;
    hl_vertex place;
} waypoint;

typedef struct course_leg {
    waypoint from, to;
} course_leg;

typedef ARRAY(course_leg) leg_list;

/* All zero is ready to plot. */
typedef struct course {
    leg_list legs, spare;
    ARRAY(double) longitudes;
    hl_box clip;
    vec site;
    double stray_at_site;
} course;

/* The box's longitudes are from -180 to 180. */
hl_status course_plot(course *self, const sphere_zone *zone, hl_box clip);

/* Splits the legs at the longitudes of each other's ends. Straight legs between the same meridians
 * keep the order of their arcs from south to north, however thin a spike is. */
hl_status course_share_longitudes(course *self);
void course_release(course *self);

#endif
