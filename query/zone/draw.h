/* What hl_zone and hl_zones_at share. */
#ifndef QUERY_ZONE_DRAW_H
#define QUERY_ZONE_DRAW_H

#include "query/zone/refine.h"

/* hl_zone, with the facilities taken from a source. */
hl_status zone_draw(hl_reader *reader, const hl_zone_query *query, zone_source source,
                    hl_zone_result *result);

#endif
