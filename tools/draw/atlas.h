/* The picture of many zones in one clip box, written a zone at a time. */
#ifndef TOOLS_DRAW_ATLAS_H
#define TOOLS_DRAW_ATLAS_H

#include "tools/base/buffer.h"
#include "tools/draw/map.h"

/* all: every facility's zone will be added. */
void atlas_open(buffer *out, const map *page, const hl_zone_query *query, bool all);
void atlas_add(buffer *out, const map *page, const hl_zone_result *zone, const char *label);
void atlas_close(buffer *out, const map *page, const hl_zone_query *query);

#endif
