/* The points of one kind on a map, of which only a bounded number are drawn. */
#ifndef TOOLS_DRAW_POINT_SAMPLE_H
#define TOOLS_DRAW_POINT_SAMPLE_H

#include "tools/draw/svg.h"

/* Start from {0}, and free points. */
typedef struct point_sample {
    buffer points;  /* hl_match; all of them, unless they are very many */
    uint64_t count; /* of all the points, drawn or not */
} point_sample;

/* Finds a layer's points on the map, but for some keys (int64_t, sorted by point_sample_key_order)
 * that must all be there. */
bool point_sample_find(point_sample *found, hl_reader *reader, const hl_layer *layer,
                       const map *page, const buffer *left_out);
int point_sample_key_order(const void *first, const void *second);

/* How many points point_sample_draw draws. */
size_t point_sample_shown(const point_sample *members);
void point_sample_draw(buffer *out, const map *page, const point_sample *members, mark kind,
                       double size);

#endif
