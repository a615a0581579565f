/* Polygons without holes as WKT and GeoJSON: one polygon, several, or an empty one. */
#ifndef FORMATS_WRITE_POLYGONS_H
#define FORMATS_WRITE_POLYGONS_H

#include "base/buffer.h"
#include "hinterland.h"

void write_wkt_polygons(buffer *out, const hl_ring *parts, size_t count);
void write_geojson_polygons(buffer *out, const hl_ring *parts, size_t count);

#endif
