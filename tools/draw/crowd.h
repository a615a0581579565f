/* The points of one kind on a map, of which only a bounded number are drawn. */
#ifndef TOOLS_DRAW_CROWD_H
#define TOOLS_DRAW_CROWD_H

#include "tools/draw/svg.h"

/* Start from {0}, and free points. */
typedef struct crowd {
    buffer points;  /* hl_match; all of them, unless they are very many */
    uint64_t count; /* of all */
} crowd;

/* Finds a layer's points on the map, but for some keys (int64_t, sorted by crowd_key_order) that
 * must all be there. */
bool crowd_find(crowd *found, hl_reader *reader, const hl_layer *layer, const map *page,
                const buffer *left_out);
int crowd_key_order(const void *first, const void *second);

/* How many points crowd_draw draws. */
size_t crowd_shown(const crowd *members);
void crowd_draw(buffer *out, const map *page, const crowd *members, mark kind, double size);

#endif
