/* The picture of many zones in one clip box, written a zone at a time. */
#ifndef TOOLS_DRAW_ZONE_MAP_H
#define TOOLS_DRAW_ZONE_MAP_H

#include "base/buffer.h"
#include "tools/draw/map.h"

/* all: every facility's zone will be added. */
void zone_map_open(buffer *out, const map *page, const hl_zone_query *query, bool all);
void zone_map_add(buffer *out, const map *page, const hl_zone_result *zone, const char *label);
void zone_map_close(buffer *out, const map *page, const hl_zone_query *query);

#endif
