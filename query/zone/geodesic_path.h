/* The boundary of a zone on the sphere, as short segments in longitude and latitude. No segment
 * crosses the antimeridian or the line of a side of the clip box, and the zone is on the left of
 * each. Each starts where the last one ended, or across the antimeridian from there: a boundary
 * through a pole has a segment along that pole. Rounding may make segments cross. */
#ifndef QUERY_ZONE_GEODESIC_PATH_H
#define QUERY_ZONE_GEODESIC_PATH_H

#include "query/zone/level.h"

#define DEGREE (M_PI / 180)

typedef struct waypoint {
    vec at;
    hl_vertex location;
} waypoint;

typedef struct path_segment {
    waypoint from, to;
} path_segment;

typedef ARRAY(path_segment) segment_list;

/* A zeroed structure is ready for use. */
typedef struct geodesic_path {
    segment_list segments, spare;
    ARRAY(double) longitudes;
    hl_box clip;
    vec site;
    double deviation_at_site;
} geodesic_path;

/* The box's longitudes are from -180 to 180. */
hl_status geodesic_path_build(geodesic_path *self, const k_level *zone, hl_box clip);

/* Splits the segments at the longitudes of each other's ends. Straight segments between the same
 * meridians keep the order of their arcs from south to north, however thin a spike is. */
hl_status geodesic_path_share_longitudes(geodesic_path *self);
void geodesic_path_release(geodesic_path *self);

#endif
